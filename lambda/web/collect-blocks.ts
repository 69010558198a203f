import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MiB } from '../../protocol/limits.js';

/*
 * Node allocates a new buffer for every block that it reads from a socket. They lie outside V8's heap, and some 40 MiB
 * of dead ones pile up before V8 collects them by itself. A minor collection frees them, and takes about a millisecond.
 */

const BYTES_BETWEEN_COLLECTIONS = 4 * MiB;

setFlagsFromString('--expose-gc');
const collect: ((options: { type: 'minor' }) => void) | undefined = runInNewContext('globalThis.gc');
let uncollectedBytes = 0;

export function countForCollection({ length }: Buffer): void {
  uncollectedBytes += length;
  if (uncollectedBytes < BYTES_BETWEEN_COLLECTIONS) return;
  uncollectedBytes = 0;
  collect?.({ type: 'minor' });
}
