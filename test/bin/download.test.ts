import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { download } from '../../bin/transfer/download.js';

const bytes = randomBytes(100_000);

/** Breaks off its first answer halfway. */
async function flakyServer(honoursRange) {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push([request.url, request.headers.range]);
    const start = honoursRange ? Number(/\d+/.exec(request.headers.range ?? '0')[0]) : 0;
    response.writeHead(start ? 206 : 200, { 'content-length': bytes.length - start });
    if (asked.length > 1) response.end(bytes.subarray(start));
    else response.write(bytes.subarray(0, 50_000), () => setTimeout(() => response.destroy(), 100));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { asked, url: `http://127.0.0.1:${server.address().port}` };
}

it.each([true, false])('a broken download goes on under a fresh URL (Range honoured: %s)', async (honoursRange) => {
  const { asked, url } = await flakyServer(honoursRange);
  const received = await buffer(download(`${url}/old`, async () => `${url}/fresh`));
  expect(received.equals(bytes)).toBe(true);
  expect(asked).toEqual([
    ['/old', undefined],
    ['/fresh', expect.stringMatching(/^bytes=[1-9]\d*-$/)],
  ]);
});
