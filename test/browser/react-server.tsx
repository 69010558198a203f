import { renderToString } from 'react-dom/server';
import { App } from './react-app.js';

process.stdout.write(renderToString(<App {...JSON.parse(process.env.PROPS)} />));
