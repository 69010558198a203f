import { UploadDropzone } from 'direct-uploads-client/react';
import type { ReactNode } from 'react';
import { read } from '@/lib/database';
import { requireUser } from '@/lib/session';
import type { Kind } from '@/lib/uploads';
import { openTicket, uploadLink } from './actions';
import { Person } from './person';

export default async function Tickets(): Promise<ReactNode> {
  await requireUser();
  return (
    <>
      <h1>Tickets</h1>
      <ul className="rows">
        {read().tickets.map(({ id, subject, authorId }) => (
          <li key={id}>
            <a href={`/tickets/${id}`}>{subject}</a>
            <Person id={authorId} />
          </li>
        ))}
      </ul>

      <h2>New ticket</h2>
      <form action={openTicket}>
        <label htmlFor="subject">Subject</label>
        <input id="subject" name="subject" required />
        <label htmlFor="attachment">Attachments</label>
        <UploadDropzone<Kind> id="attachment" name="attachment" kind="attachment" endpoint={uploadLink} />
        <label htmlFor="video">Screen recording</label>
        <UploadDropzone<Kind> id="video" name="video" kind="video" endpoint={uploadLink} maxFiles={1} />
        <button type="submit">Open ticket</button>
      </form>
    </>
  );
}
