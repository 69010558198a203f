import type { Addresses } from '../rig/access.js';
import { timed } from './timed.js';

/** Gives the page a file input, and a `timedUpload` that sends what was picked. */
export function offerInPage(upload: (files: File[], addresses: Addresses) => Promise<unknown>[]) {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  document.body.append(input);
  globalThis.timedUpload = (addresses: Addresses) => timed(() => upload([...input.files], addresses));
}
