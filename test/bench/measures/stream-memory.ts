import { randomBytes } from 'node:crypto';
import { type LocalStack, startLocalStack } from '../../../local/index.js';
import { GiB, MiB } from '../../../protocol/limits.js';
import { openPatch, STREAMING } from '../../lambda/protocols/stream-support.js';
import { tusUser } from '../../lambda/protocols/tus-support.js';
import { progress } from '../report.js';

const SAMPLE_MS = 25;
const BLOCK = randomBytes(MiB);

async function uploadInOneRequest(stack: LocalStack, size: number) {
  const tus = await tusUser(stack);
  const url = await tus.create(size);
  const patch = openPatch(url, 0, { 'content-length': size });
  for (let sent = 0; sent < size; sent += MiB) await patch.write(BLOCK);
  const { status } = await patch.end();
  if (status !== 204) throw new Error(`The upload was answered with ${status}`);
  await tus.request('DELETE', url);
}

/** The resident memory of a new process of the web function, after one small upload and at its peak. */
export async function measureStreamMemory() {
  const stack = await startLocalStack({ context: STREAMING });
  const residentMiB = async () => Math.round((await stack.webFunction().memory()).rssBytes / MiB);
  const rows = [];
  try {
    for (const [requests, size] of [
      [1, 400 * MiB],
      [1, 4 * GiB],
      [30, 48 * MiB],
    ]) {
      await stack.webFunction().kill();
      await uploadInOneRequest(stack, MiB);
      const idle = await residentMiB();
      let peak = idle;
      const timer = setInterval(() => residentMiB().then((now) => (peak = Math.max(peak, now))), SAMPLE_MS);
      const uploads = Array.from({ length: requests }, () => uploadInOneRequest(stack, size));
      await Promise.all(uploads).finally(() => clearInterval(timer));
      progress(`web function, ${requests} x ${size / MiB} MiB: from ${idle} to ${peak} MiB`);
      rows.push({ Requests: requests, 'Each, MiB': size / MiB, 'Idle, MiB': idle, 'Peak, MiB': peak });
    }
  } finally {
    await stack.stop();
  }
  return rows;
}
