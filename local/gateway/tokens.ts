import { createPrivateKey, createPublicKey, generateKeyPair, type KeyObject, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { type JWTPayload, jwtVerify, SignJWT } from 'jose';
import type { Runtime } from '../runtime.js';
import type { Deployment } from '../template/deployment.js';
import { readHttpApis } from '../template/instances.js';
import type { TokenOptions } from '../types.js';

export const TOKEN_SECONDS = 43_200;

export interface JwtConfiguration {
  Issuer: string;
  Audience: string[];
}

/** One local RSA key signs for every issuer. API Gateway takes no other type of key. */
export interface Tokens {
  /** That of the main API; missing if its authorizer is not a JWT authorizer. */
  expected?: JwtConfiguration;
  issue(user: string, options?: TokenOptions): Promise<string>;
  /** Undefined unless the token is signed, current, and meant for this authorizer. */
  verify(token: string, expected: JwtConfiguration): Promise<JWTPayload | undefined>;
}

interface KeyPair {
  privateKey: KeyObject;
  publicKey: KeyObject;
}

/** Making a key takes a tenth of a second or more, so the new folders of one process share theirs. */
let newKeys: Promise<KeyPair> | undefined;

async function loadKeys({ data }: Runtime): Promise<KeyPair> {
  const store = data.store<string>('token-keys');
  const [pem] = await store.values().all();
  if (pem) return { privateKey: createPrivateKey(pem), publicKey: createPublicKey(pem) };
  newKeys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const keys = await newKeys;
  await store.put('rsa', String(keys.privateKey.export({ type: 'pkcs8', format: 'pem' })));
  return keys;
}

/** The issuer that one of the template's user pools signs as. */
export function issuerOfPool(deployment: Deployment, poolId: string): string | undefined {
  const pool = deployment
    .all<{ IssuerConfiguration?: { Type?: string } }>('AWS::Cognito::UserPool')
    .find(({ ref }) => ref === poolId);
  const host = pool?.props.IssuerConfiguration?.Type === 'UPDATED' ? 'issuer-cognito-idp' : 'cognito-idp';
  return pool && `https://${host}.${deployment.region}.amazonaws.com/${poolId}`;
}

/** By default a token is for the main API's JWT authorizer, and names its user in `ownerClaim` too. */
export async function createTokens(runtime: Runtime, ownerClaim = 'sub'): Promise<Tokens> {
  const { deployment, clock } = runtime;
  const { privateKey, publicKey } = await loadKeys(runtime);
  const apiId = readHttpApis(deployment)[0]?.ref;
  const expected = deployment
    .all<{ ApiId: string; JwtConfiguration?: JwtConfiguration }>('AWS::ApiGatewayV2::Authorizer')
    .find(({ props }) => props.ApiId === apiId && props.JwtConfiguration)?.props.JwtConfiguration;
  // A pool signs as its own issuer, whatever the authorizer expects.
  const ownIssuer = issuerOfPool(deployment, expected?.Issuer.split('/').at(-1) ?? '') ?? expected?.Issuer;
  const routes = deployment.all<{ AuthorizationScopes?: string[] }>('AWS::ApiGatewayV2::Route');
  const scope = [...new Set(routes.flatMap(({ props }) => props.AuthorizationScopes ?? []))].join(' ') || undefined;

  return {
    expected,
    issue(user, options = {}): Promise<string> {
      const { issuer = ownIssuer, audience = expected?.Audience[0], expiresInSeconds = TOKEN_SECONDS } = options;
      const iat = Math.floor(clock.now() / 1000);
      const standard = { sub: user, iss: issuer, aud: audience, iat, exp: iat + expiresInSeconds, jti: randomUUID() };
      return new SignJWT({ ...standard, scope, [ownerClaim]: user, ...options.claims })
        .setProtectedHeader({ alg: 'RS256' })
        .sign(privateKey);
    },
    async verify(token, { Issuer: issuer, Audience: allowed }): Promise<JWTPayload | undefined> {
      const checks = { issuer, algorithms: ['RS256'], requiredClaims: ['exp'], currentDate: new Date(clock.now()) };
      const verified = await jwtVerify(token, publicKey, checks).catch(() => undefined);
      // API Gateway looks at client_id only where there is no aud.
      const audiences = [verified?.payload.aud ?? verified?.payload.client_id].flat();
      return allowed.some((audience) => audiences.includes(audience)) ? verified?.payload : undefined;
    },
  };
}
