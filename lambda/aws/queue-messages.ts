export interface QueueMessage {
  uploadId?: string;
  erasureId?: string;
  retry?: string;
  Records?: { s3?: { object?: { key?: string } } }[];
}

/** What a message names: it is ours, an operator's retry, S3's event, or the test that S3 sends at first. */
export function readMessage(body: string): { uploadIds: string[]; keys: string[]; retry?: string; erasureId?: string } {
  const { uploadId, erasureId, retry, Records = [] }: QueueMessage = JSON.parse(body);
  const encodedKeys = Records.flatMap((record) => record.s3?.object?.key ?? []);
  return {
    retry,
    erasureId,
    uploadIds: uploadId === undefined ? [] : [uploadId],
    keys: encodedKeys.map((key) => decodeURIComponent(key.replaceAll('+', ' '))),
  };
}
