import { MiB } from '../../../protocol/limits.js';
import { ensureStatus, NotApplicable } from '../expect.js';
import { request } from '../http.js';
import type { Check } from '../session.js';
import { allowedOrigin, ensureReadable, UNKNOWN_ID } from './access.js';

/** API Gateway takes 10 MiB. */
const OVERSIZED_BYTES = 10 * MiB + 1;
const CALLS_AT_ONCE = 30;

/** Refusals that API Gateway makes by itself. The calls may use up the throttle, so these checks come last. */
export const GATEWAY_CHECKS: Check[] = [
  {
    name: 'readable-413',
    promise: 'A page can read that its request is too large',
    async run(session) {
      const origin = await allowedOrigin(session);
      const answer = await session.api('POST', '/uploads', {
        headers: { origin },
        body: Buffer.alloc(OVERSIZED_BYTES, ' '),
      });
      ensureStatus('A request over 10 MiB', answer, 413);
      ensureReadable('The refusal', answer, origin);
    },
  },
  {
    name: 'readable-429',
    promise: 'A page can read that it is throttled',
    async run(session) {
      const { apiUrl, token } = session;
      const origin = await allowedOrigin(session);
      const headers = { origin, ...(token && { authorization: `Bearer ${await token()}` }) };
      const answers = await Promise.all(
        Array.from({ length: CALLS_AT_ONCE }, () => request('GET', `${apiUrl}/uploads/${UNKNOWN_ID}`, { headers })),
      );
      const throttled = answers.find(({ status }) => status === 429);
      if (!throttled) throw new NotApplicable(`${CALLS_AT_ONCE} calls at once stay under throttleBurst`);
      ensureReadable('The refusal', throttled, origin);
    },
  },
];
