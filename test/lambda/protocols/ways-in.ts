import { useStack } from '../../support/stack.js';
import { STREAMING, streamingUser, webTimeLimit } from './stream-support.js';
import { tusUser } from './tus-support.js';

export const WAYS_IN = ['the API', 'the web function'];

/** A stack for the surrounding `describe`, and a way to make tus users whose every request takes that way in. */
export function useWayIn(way, context = {}) {
  const isApi = way === 'the API';
  // With the API's time limit, both ways run out of time alike.
  const stack = useStack(
    isApi ? { context } : { context: { ...context, ...STREAMING }, editTemplate: webTimeLimit(29) },
  );
  return { stack, isApi, newUser: () => (isApi ? tusUser(stack) : streamingUser(stack)) };
}
