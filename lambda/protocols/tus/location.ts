import { randomBytes } from 'node:crypto';
import { TICKET_PREFIX } from '../../../protocol/routes.js';
import type { RelayRequest } from '../../http/request.js';
import { isSecretOf } from '../../uploads/admission/authenticate-upload-secret.js';
import { derivedId } from '../../uploads/model/ids.js';
import type { Context } from '../../uploads/model/ports.js';
import type { UploadRecord } from '../../uploads/model/record.js';

const TICKET_IN_URL = /\/t\/[^\s/]+(?=\/)/g;
const SECRET_IN_URL = /\/u\/[^\s/]+(?=\/tus\/)/g;

/** With streaming on, the secret for a new upload's URL: the web function has no authorizer to check a token. */
export function newSecret({ config }: Context): string | undefined {
  return config.streamUrl === undefined ? undefined : randomBytes(16).toString('base64url');
}

/** A repeated concatenation must get the same URL, and only a hash is stored, so its secret comes from its pieces'. */
export function secretOfConcatenation({ config }: Context, urls: string): string | undefined {
  const secrets = urls.match(SECRET_IN_URL);
  return config.streamUrl !== undefined && secrets ? derivedId('concatenation', secrets) : undefined;
}

export function locationOf(
  { config }: Context,
  { prefix }: RelayRequest,
  record: UploadRecord,
  secret?: string,
): string {
  const isStreamed = secret !== undefined && isSecretOf(record, secret);
  return `${isStreamed ? `${config.streamUrl}/u/${secret}` : config.apiUrl + prefix}/tus/${record.id}`;
}

/** The URLs of pieces as they may be stored. */
export function withoutSecrets(urls: string): string {
  return urls.replace(SECRET_IN_URL, '').replace(TICKET_IN_URL, TICKET_PREFIX);
}
