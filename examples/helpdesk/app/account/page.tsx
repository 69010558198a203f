import { UploadDropzone } from 'direct-uploads-client/react';
import type { ReactNode } from 'react';
import { requireUser } from '@/lib/session';
import { type Kind, uploads } from '@/lib/uploads';
import { eraseAccount, saveAvatar, signOut, uploadLink } from '../actions';
import { Person } from '../person';

export default async function Account(): Promise<ReactNode> {
  const user = await requireUser();
  const { usedBytes } = await uploads.usage({ owner: user.id });
  return (
    <>
      <h1>
        <Person id={user.id} />
      </h1>
      <form action={saveAvatar}>
        <label htmlFor="avatar">Picture</label>
        <UploadDropzone<Kind> id="avatar" name="avatar" kind="avatar" endpoint={uploadLink} maxFiles={1} required />
        <button type="submit">Save picture</button>
      </form>
      <form action={signOut}>
        <button type="submit">Sign out</button>
      </form>

      <h2>Erase account</h2>
      <form action={eraseAccount}>
        <label>
          <input type="checkbox" required /> Delete my tickets and my {(usedBytes / 1e6).toFixed(1)} MB of files
        </label>
        <button type="submit">Erase account</button>
      </form>
    </>
  );
}
