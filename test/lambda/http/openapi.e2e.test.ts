import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { openApiDocument } from '../../../scripts/openapi/document.js';
import { composite, send, sha256, signIn } from '../../support/api.js';
import { useStack } from '../../support/stack.js';

const stack = useStack({ context: { quota: '1GB', unclaimedExpiry: '1d' } });
const text = readFileSync(new URL('../../../docs/openapi.json', import.meta.url), 'utf8');
const document = JSON.parse(text);

// Closed here, though open for users, so that a field that the document lacks fails the test.
const { components } = JSON.parse(text, (_, value) =>
  value?.properties ? { ...value, additionalProperties: false } : value,
);
const ajv = new Ajv({ strict: false, formats: { 'date-time': /^\d{4}-\d\d-\d\dT[\d:.]+Z$/ } });
const faultsIn = (value, { schema }) => (ajv.validate({ ...schema, components }, value) ? [] : ajv.errors);

it('is what the schemas give; if not, run `npm run openapi`', () => {
  expect(document).toEqual(JSON.parse(JSON.stringify(openApiDocument())));
});

it("has every route of the template but Companion's and tus's", () => {
  const deployed = Object.values(stack.template.Resources)
    .flatMap(({ Type, Properties }) => (Type === 'AWS::ApiGatewayV2::Route' ? Properties.RouteKey : []))
    .filter((route) => !/ \/(t|s3|tus)\b/.test(route));
  const described = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(described.sort()).toEqual(deployed.sort());
});

it('describes the real answers of every operation', async () => {
  const { token } = await signIn(stack);
  const unseen = new Set(
    Object.values(document.paths)
      .flatMap(Object.values)
      .flatMap(({ operationId, responses }) => Object.keys(responses).map((status) => `${operationId} ${status}`))
      .filter((answer) => !answer.endsWith('default')),
  );

  async function call(route, status, { id, body, query = '', signedIn = true } = {}) {
    const [method, path] = route.split(' ');
    const operation = document.paths[path][method.toLowerCase()];
    const json = operation.requestBody?.content['application/json'];
    if (json && body && status < 400) expect(faultsIn(body, json), route).toEqual([]);
    const response = await fetch(stack.apiUrl + path.replace(/\{\w+\}/, id) + query, {
      method,
      redirect: 'manual',
      headers: signedIn ? { authorization: `Bearer ${token}` } : {},
      body: json ? JSON.stringify(body) : body,
    });
    const answer = await response.text();
    expect(response.status, `${route}: ${answer}`).toBe(status);
    unseen.delete(`${operation.operationId} ${status}`);
    const { content } = status < 400 ? operation.responses[status] : components.responses.Refusal;
    if (!content) return expect(answer).toBe('');
    expect(faultsIn(JSON.parse(answer), content[response.headers.get('content-type')]), route).toEqual([]);
    return JSON.parse(answer);
  }

  const chunks = [Buffer.alloc(6 * MiB), Buffer.alloc(60 * MiB)];
  const parts = chunks.map((chunk, index) => ({ partNumber: index + 1, sha256: sha256(chunk), size: chunk.length }));
  const { id } = await call('POST /uploads', 201, { body: { filename: 'a', checksum: { algorithm: 'sha256-parts' } } });
  const signed = await call('POST /uploads/{id}/parts', 200, { id, body: { parts } });
  const completion = {
    id,
    body: { size: 66 * MiB, checksum: { algorithm: 'sha256-parts', value: composite(chunks) } },
  };
  await call('POST /uploads/{id}/complete', 409, completion);
  for (const [index, target] of signed.parts.entries()) await send(target, chunks[index]);
  await call('GET /uploads/{id}/parts', 200, { id });
  await call('POST /uploads/{id}/complete', 202, completion);
  await stack.idle();
  expect(await call('POST /uploads/{id}/complete', 200, { id })).toHaveProperty('partRuns');
  await call('POST /uploads/{id}/claim', 200, { id });
  await call('GET /uploads/{id}/file', 302, { id });
  await call('DELETE /uploads/{id}', 409, { id });
  await call('DELETE /uploads/{id}/file', 204, { id });

  const entries = ['PUT', 'POST', 'POST'].map((method) => ({ filename: 'b', size: 1, method, metadata: { a: [1] } }));
  const { results } = await call('POST /batch/create', 200, { body: { uploads: [...entries, { filename: '' }] } });
  const [good, bad, unsent] = results.map((result) => result.upload);
  for (const upload of [good, bad]) await send(upload.parts[0], Buffer.from('x'));
  const uploads = [
    { id: good.id },
    { id: bad.id, checksum: { algorithm: 'sha256', value: sha256('y') } },
    { id: unsent.id },
  ];
  await call('POST /batch/complete', 200, { body: { uploads } });
  expect(await call('GET /uploads/{id}', 200, { id: bad.id })).toHaveProperty('error');
  await call('DELETE /uploads/{id}', 204, { id: unsent.id });
  expect(await call('GET /uploads', 200, { query: '?limit=3' })).toHaveProperty('cursor');
  await call('GET /usage', 200);
  await call('GET /usage', 401, { signedIn: false });

  const ticket = await call('POST /tickets', 201, { body: { expiresIn: 60, allowedTypes: ['image/*'] } });
  expect((await call('GET /tickets', 200)).tickets).toHaveLength(1);
  await call('GET /kinds', 200);
  await call('DELETE /tickets/{id}', 204, { id: ticket.id });
  const form = new FormData();
  form.append('file', new Blob(['x']), 'c.txt');
  await call('POST /form', 200, { body: form });
  await call('PUT /form', 200, { body: 'x', query: '?filename=d.txt' });
  await call('PUT /form/{filename}', 200, { id: 'e.txt', body: 'x' });
  expect([...unseen]).toEqual([]);
});
