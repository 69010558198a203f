import { UploadClient } from '../../client/index.js';
import { UploadDropzone, useUploads } from '../../client/react/index.js';

type Kind = 'avatar' | 'attachment';
const endpoint = 'https://uploads.example.com';
const client = new UploadClient<Kind>({ endpoint });
declare function keep(kind: Kind | undefined): void;

export function Typed() {
  keep(useUploads({ client, kind: 'avatar' }).files[0]?.upload?.kind);
  // @ts-expect-error: not one of the kinds.
  useUploads<Kind>({ endpoint, kind: 'video' });
  // @ts-expect-error: a client has its own token.
  useUploads({ client, token: 'a' });
  // @ts-expect-error: nowhere to upload to.
  useUploads({ kind: 'avatar' });
  return (
    <>
      <UploadDropzone endpoint={endpoint} kind="anything" />
      <UploadDropzone<Kind> endpoint={endpoint} kind="avatar" onReady={({ kind }) => keep(kind)} />
      {/* @ts-expect-error: not one of the client's kinds. */}
      <UploadDropzone client={client} kind="video" />
    </>
  );
}
