import { it } from 'vitest';
import { store } from './stack.js';

/** What the end-to-end suite cannot show on which store. These tests run on the others. */
const GAPS = {
  // Ceph 16 accepts x-amz-checksum-* and ignores it.
  checksums: ['ceph'],
  // Their calls do not pass through the local runtime, which cannot log, hold or break them.
  interception: ['ceph', 'minio'],
  // They send no event to the local queue.
  notifications: ['ceph', 'minio'],
  // They keep the 5 MiB minimum, and 1,001 such parts are too much for a test.
  'small parts': ['ceph', 'minio'],
};

export function itNeeds(feature: keyof typeof GAPS) {
  return GAPS[feature].includes(store?.name) ? it.skip : it;
}
