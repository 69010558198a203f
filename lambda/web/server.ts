import { createServer } from 'node:http';
import { Refusal } from '../../protocol/refusal.js';
import { requiredVariable } from '../aws/config.js';
import { problemResponse, render, toProblem } from '../http/response.js';
import { services } from '../wiring/full.js';

const address = new URL(`http://${requiredVariable('AWS_LAMBDA_HTTP_ENDPOINT')}`);

createServer({ requestTimeout: 0 }, (request, response) => {
  const problem = toProblem(new Refusal('not_found', 'There is no such route.'), services.telemetry, {});
  const { statusCode = 404, headers, body } = render(problemResponse(problem));
  request.resume().on('end', () => response.writeHead(statusCode, headers as Record<string, string>).end(body));
}).listen(Number(address.port || 80), address.hostname);
