import type { ReactNode } from 'react';
import { signIn } from '../actions';

export default async function SignIn({ searchParams }: PageProps<'/sign-in'>): Promise<ReactNode> {
  return (
    <form action={signIn}>
      <h1>Sign in</h1>
      <p>A new name makes a new account.</p>
      {'failed' in (await searchParams) && <p role="alert">That name has another password.</p>}
      <label htmlFor="name">Name</label>
      <input id="name" name="name" autoComplete="username" required />
      <label htmlFor="password">Password</label>
      <input id="password" name="password" type="password" autoComplete="current-password" required />
      <button type="submit">Sign in</button>
    </form>
  );
}
