import { randomUUID, scryptSync } from 'node:crypto';
import { cookies } from 'next/headers';
import { redirect } from 'next/navigation';
import { read, type User, update, updateUser } from './database';

const hash = (password: string, salt: string): string => scryptSync(password, salt, 32).toString('hex');

function createUser(name: string, password: string): User {
  const id = randomUUID();
  const user = { id, name, passwordHash: hash(password, id), sessions: [] };
  update(({ users }) => users.push(user));
  return user;
}

/** A new name makes a new account. Returns false for a wrong password. */
export async function startSession(name: string, password: string): Promise<boolean> {
  const user = read().users.find((known) => known.name === name) ?? createUser(name, password);
  if (user.passwordHash !== hash(password, user.id)) return false;
  const session = randomUUID();
  updateUser(user.id, ({ sessions }) => sessions.push(session));
  (await cookies()).set('session', session, { httpOnly: true, sameSite: 'lax' });
  return true;
}

export async function endSessions(user: User): Promise<void> {
  updateUser(user.id, ({ sessions }) => sessions.splice(0));
  (await cookies()).delete('session');
}

export async function requireUser(): Promise<User> {
  const session = (await cookies()).get('session')?.value ?? '';
  return read().users.find(({ sessions }) => sessions.includes(session)) ?? redirect('/sign-in');
}
