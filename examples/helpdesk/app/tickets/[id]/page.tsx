import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { Person } from '@/app/person';
import { read } from '@/lib/database';
import { requireUser } from '@/lib/session';

export default async function Ticket({ params }: PageProps<'/tickets/[id]'>): Promise<ReactNode> {
  await requireUser();
  const { id } = await params;
  const ticket = read().tickets.find((known) => known.id === id) ?? notFound();
  return (
    <>
      <h1>{ticket.subject}</h1>
      <Person id={ticket.authorId} />
      <ul className="rows">
        {ticket.files.map((file) => (
          <li key={file.id}>
            <a href={`/tickets/${id}/${file.id}`}>{file.filename}</a>
          </li>
        ))}
      </ul>
    </>
  );
}
