import { Socket } from 'node:net';
import type { Addresses } from '../rig/access.js';
import { answerParent } from '../rig/child.js';
import { timed } from './timed.js';

/** What Chromium's host resolver rules do: the connection goes to the link, and the URL stays as it is. */
function takeDetours(detours: Record<number, number>) {
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    const [options] = args.flat();
    options.port = detours[options.port] ?? options.port;
    return connect.apply(this, args);
  };
}

/** Answers the parent's `timedUpload`. */
export function offerInNode(upload: (paths: string[], addresses: Addresses) => Promise<unknown>[]) {
  answerParent({
    timedUpload(paths: string[], addresses: Addresses, detours: Record<number, number>) {
      takeDetours(detours);
      return timed(() => upload(paths, addresses));
    },
  });
}
