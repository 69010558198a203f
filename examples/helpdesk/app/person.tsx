import type { ReactNode } from 'react';
import { read } from '@/lib/database';

export function Person({ id }: { id: string }): ReactNode {
  const user = read().users.find((known) => known.id === id);
  return (
    <span className="person">
      {user?.avatar && <img src={user.avatar.url} alt="" />}
      {user?.name}
    </span>
  );
}
