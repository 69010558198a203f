import { MAX_BUFFERED_PART_SIZE, MiB } from '../../../protocol/limits.js';

/*
 * One pool for the process, which on the web function serves many requests at once. Buffers are used again, because
 * the garbage collector lets dropped ones pile up. Nobody may wait for a buffer while keeping another.
 */

const MAX_LENT_BYTES = 256 * MiB;
const MAX_IDLE_BYTES = MAX_BUFFERED_PART_SIZE;

const idle: ArrayBufferLike[] = [];
const waiting: { capacity: number; resolve(memory: ArrayBufferLike): void }[] = [];
let lentBytes = 0;

function serveWaiting(): void {
  for (let next = waiting[0]; next && lentBytes + next.capacity <= MAX_LENT_BYTES; next = waiting[0]) {
    const { capacity, resolve } = next;
    waiting.shift();
    lentBytes += capacity;
    const index = idle.findIndex(({ byteLength }) => byteLength === capacity);
    const [used] = index < 0 ? [] : idle.splice(index, 1);
    resolve(used ?? Buffer.allocUnsafeSlow(capacity).buffer);
  }
  while (idle.reduce((sum, { byteLength }) => sum + byteLength, 0) > MAX_IDLE_BYTES) idle.shift();
}

/** Waits its turn while the pool is used up. The buffer holds its last borrower's bytes. */
export async function borrowBuffer(size: number): Promise<Buffer> {
  const memory = await new Promise<ArrayBufferLike>((resolve) => {
    waiting.push({ capacity: Math.ceil(size / MiB) * MiB, resolve });
    serveWaiting();
  });
  return Buffer.from(memory, 0, size);
}

export function returnBuffer({ buffer: memory }: Buffer): void {
  lentBytes -= memory.byteLength;
  if (memory.byteLength > 0) idle.push(memory);
  serveWaiting();
}
