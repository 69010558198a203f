import { version } from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { UploadClient } from '../../client/index.js';
import { App, seen } from './react-app.js';

document.documentElement.lang = 'en';
const container = document.body.appendChild(document.createElement('main'));
let root;

Object.assign(window, {
  version,
  seen,
  UploadClient,
  show(props) {
    root ??= createRoot(container);
    root.render(<App {...props} />);
  },
  hydrate(props) {
    root = hydrateRoot(container, <App {...props} />);
  },
});
