import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Upload, UploadClient } from '../../client/index.js';
import { isFolder } from '../files/save.js';
import { codeOf } from '../terminal/failure.js';
import type { Journal } from './journal.js';
import { holdsUpload } from './verify.js';

/** The record from an earlier run, if it is ready and the file has not changed since. */
export async function finishedEarlier(client: UploadClient, path: string, id: string): Promise<Upload | undefined> {
  const upload = await client.get(id).catch((error: unknown) => {
    if (codeOf(error) !== 'not_found') throw error;
  });
  return upload && (await holdsUpload(path, upload)) ? upload : undefined;
}

/** A file whose whole folder is missing may be on a drive that will come back. */
async function isGoneOrResized(path: string, size: number): Promise<boolean> {
  return stat(path).then(
    (stats) => stats.size !== size,
    (error: unknown) => codeOf(error) === 'ENOENT' && isFolder(dirname(path)),
  );
}

/** Aborts the open uploads that no run can resume, which would hold quota and a link's places until they expire. */
export async function abortUnresumable(client: UploadClient, journal: Journal): Promise<void> {
  for (const [path, { id, openSize }] of journal.entries) {
    if (openSize === undefined || !(await isGoneOrResized(path, openSize))) continue;
    await client.abort(id).catch((error: unknown) => {
      if (!['not_found', 'wrong_state'].includes(codeOf(error) ?? '')) throw error;
    });
  }
}
