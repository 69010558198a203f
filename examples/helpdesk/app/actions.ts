'use server';

import { randomUUID } from 'node:crypto';
import { redirect } from 'next/navigation';
import { type Ticket, update, updateUser } from '@/lib/database';
import { endSessions, requireUser, startSession } from '@/lib/session';
import { uploads } from '@/lib/uploads';

export async function signIn(form: FormData): Promise<void> {
  const isSignedIn = await startSession(String(form.get('name')), String(form.get('password')));
  redirect(isSignedIn ? '/' : '/sign-in?failed');
}

export async function signOut(): Promise<void> {
  await endSessions(await requireUser());
  redirect('/sign-in');
}

export async function uploadLink(): Promise<string> {
  const user = await requireUser();
  const link = await uploads.issueTicket({ owner: user.id, name: 'browser', expiresIn: 3600 });
  return link.endpoint;
}

export async function openTicket(form: FormData): Promise<void> {
  const user = await requireUser();
  const ticket: Ticket = { id: randomUUID(), authorId: user.id, subject: String(form.get('subject')), files: [] };
  for (const kind of ['attachment', 'video'] as const) {
    for (const id of form.getAll(kind).map(String)) {
      const { filename } = await uploads.claim({ id, owner: user.id, kind, lock: true });
      ticket.files.push({ id, filename });
    }
  }
  update(({ tickets }) => tickets.unshift(ticket));
  redirect(`/tickets/${ticket.id}`);
}

export async function saveAvatar(form: FormData): Promise<void> {
  const user = await requireUser();
  const { id, url } = await uploads.claim({
    id: String(form.get('avatar')),
    owner: user.id,
    kind: 'avatar',
    lock: true,
  });
  updateUser(user.id, (saved) => Object.assign(saved, { avatar: { id, url } }));
  if (user.avatar && user.avatar.id !== id) await uploads.delete({ id: user.avatar.id });
  redirect('/account');
}

export async function eraseAccount(): Promise<void> {
  const user = await requireUser();
  await uploads.deleteOwner({ owner: user.id });
  update((database) => {
    database.tickets = database.tickets.filter(({ authorId }) => authorId !== user.id);
    database.users = database.users.filter(({ id }) => id !== user.id);
  });
  redirect('/sign-in');
}
