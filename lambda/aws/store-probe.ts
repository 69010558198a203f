import { S3ServiceException } from '@aws-sdk/client-s3';
import { digestOf } from '../uploads/model/checksums.js';
import { multiparts } from './multiparts.js';

let verdict: Promise<boolean> | undefined;

async function refusesWrongDigest(key: string): Promise<boolean> {
  const multipart = { key, id: await multiparts.start(key, { sha256Parts: true }) };
  try {
    await multiparts.putPart(multipart, 1, Buffer.from('sent'), digestOf('sha256', Buffer.from('declared')));
    return false;
  } catch (error) {
    // Each store has its own name for this error.
    if (error instanceof S3ServiceException && error.$metadata.httpStatusCode === 400) return true;
    throw error;
  } finally {
    await multiparts.abort(multipart);
  }
}

/** Tried once in each process. A probe that meets a fault tells nothing, and is made again next time. */
export function checksPartDigests(key: string): Promise<boolean> {
  verdict ??= refusesWrongDigest(key).catch(() => {
    verdict = undefined;
    return false;
  });
  return verdict;
}
