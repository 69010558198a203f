import { TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import type { CountCreates } from '../uploads/model/ports.js';
import { RATE_PREFIX, removedAfter, updateItem } from './table.js';

const WINDOW_MS = 60_000;
const MAX_REMEMBERED_OWNERS = 1000;

/** When the windows that this process has seen end. It only decides which of two writes is tried first. */
const windowEnds = new Map<string, number>();

/** The minute begins with the owner's first create after the last one ended. */
export const countCreates: CountCreates = async (owner, count) => {
  const key = RATE_PREFIX + owner;
  const now = Date.now();
  const addToWindow = (): ReturnType<typeof updateItem> =>
    updateItem(key, {
      rest: 'ADD creates :count',
      condition: 'endsAt > :now',
      values: { ':count': count, ':now': now },
    });
  const openWindow = (): ReturnType<typeof updateItem> =>
    updateItem(key, {
      set: ['creates = :count', 'endsAt = :end', `${TTL_ATTRIBUTE} = :removeAt`],
      condition: 'attribute_not_exists(endsAt) OR endsAt <= :now',
      values: { ':count': count, ':now': now, ':end': now + WINDOW_MS, ':removeAt': removedAfter(now)[TTL_ATTRIBUTE] },
    });
  const isOpen = (windowEnds.get(owner) ?? 0) > now;
  const item = (isOpen ? await addToWindow() : undefined) ?? (await openWindow()) ?? (await addToWindow());
  if (!item) throw new Error('The rate window could be neither joined nor opened');
  if (windowEnds.size >= MAX_REMEMBERED_OWNERS) windowEnds.clear();
  windowEnds.set(owner, Number(item.endsAt));
  return { total: Number(item.creates), endsAt: Number(item.endsAt) };
};
