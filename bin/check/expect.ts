import type { ErrorCode } from '../../protocol/errors.js';
import type { Answer } from './http.js';

/** A promise that this stack's own settings put out of reach. */
export class Skip extends Error {}

/** A promise about a feature that this stack does not use. It is reported only if it was asked for by name. */
export class NotApplicable extends Skip {}

const LIMIT_CODES: (ErrorCode | undefined)[] = ['too_large', 'quota_exceeded', 'type_not_allowed', 'forbidden'];

/** The status, and the reason from a problem, from API Gateway or from S3's XML. */
export function summary({ status, body, bytes }: Answer): string {
  const reason = body.detail ?? body.message ?? /<Code>(.*?)<\/Code>/.exec(bytes.toString('utf8', 0, 1000))?.[1];
  return reason ? `${status} (${reason})` : String(status);
}

export function ensure(condition: unknown, otherwise: string): asserts condition {
  if (!condition) throw new Error(otherwise);
}

export function ensureEqual(subject: string, actual: unknown, expected: unknown): void {
  const [found, wanted] = [actual, expected].map((value) => JSON.stringify(value) ?? 'missing');
  ensure(found === wanted, `${subject} is ${found}, not ${wanted}`);
}

export function ensureStatus<T>(subject: string, answer: Answer<T>, ...statuses: number[]): Answer<T>['body'] {
  ensure(statuses.includes(answer.status), `${subject} answered ${summary(answer)}, not ${statuses.join(' or ')}`);
  return answer.body;
}

export function ensureProblem(subject: string, answer: Answer, status: number, code: ErrorCode): void {
  ensureEqual(`The error code of ${subject}`, ensureStatus(subject, answer, status).code, code);
}

export function ensureStored(subject: string, answer: Answer): void {
  ensure(answer.status >= 200 && answer.status < 300, `The store answered ${summary(answer)} to ${subject}`);
}

/** Whether a store's answer came from S3 itself, and not from a compatible store. */
export function isFromS3({ headers }: Answer): boolean {
  return headers.get('server') === 'AmazonS3';
}

/** A server's fault is no refusal. */
export function isRefusal({ status }: Answer): boolean {
  return status >= 400 && status < 500;
}

/** For a call that begins an upload: a stack may have limits, and a route may be switched off. */
export function skipIfLimited<T>(answer: Answer<T>, feature?: string): Answer<T> {
  if (LIMIT_CODES.includes(answer.body.code)) throw new Skip(`the stack's limits forbid it: ${answer.body.detail}`);
  if (feature && answer.status === 404 && !answer.body.code) throw new Skip(`${feature} switched off`);
  return answer;
}
