import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { QUICK_CALLS, unless } from './sdk.js';

const KEPT_MS = 300_000;

const client = new SecretsManagerClient(QUICK_CALLS);
let cached: { url: string; until: number } | undefined;

/** Undefined during the deploy that turns streaming on, when the secret is made after this function. */
export async function readStreamUrl(secretId: string): Promise<string | undefined> {
  if (cached && cached.until > Date.now()) return cached.url;
  const reading = client.send(new GetSecretValueCommand({ SecretId: secretId }));
  const url = (await unless(['ResourceNotFoundException'], reading))?.SecretString;
  cached = url === undefined ? undefined : { url, until: Date.now() + KEPT_MS };
  return url;
}
