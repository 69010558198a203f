import { jwtVerify, SignJWT } from 'jose';
import { issuerOfPool, TOKEN_SECONDS, type Tokens } from '../gateway/tokens.js';
import { jsonReply, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { notImplemented, ServiceError } from './service.js';

const PASSWORD = 'local';
const REFRESH_SECONDS = 2_592_000;

interface Input {
  ClientId?: string;
  AuthFlow?: string;
  AuthParameters?: { USERNAME?: string; PASSWORD?: string; REFRESH_TOKEN?: string };
}

/** InitiateAuth for the template's user pool clients, where any user name goes with one fixed password. */
export function createSignIn({ deployment, data, clock }: Runtime, tokens: Tokens): (input: Input) => Promise<Reply> {
  const refreshKey = data.derive('tokens');
  const clients = deployment.all<{ UserPoolId: string; ExplicitAuthFlows?: string[] }>('AWS::Cognito::UserPoolClient');

  /** Only Cognito reads these, and the API does not take them. */
  function refreshToken(sub: string, iss: string): Promise<string> {
    const exp = Math.floor(clock.now() / 1000) + REFRESH_SECONDS;
    return new SignJWT({ sub, iss, exp, aud: 'refresh' }).setProtectedHeader({ alg: 'HS256' }).sign(refreshKey);
  }

  async function identify({ AuthFlow, AuthParameters: given = {} }: Input, issuer: string): Promise<string> {
    if (AuthFlow === 'USER_PASSWORD_AUTH') {
      if (given.USERNAME && given.PASSWORD === PASSWORD) return given.USERNAME;
      throw new ServiceError('NotAuthorizedException', `Incorrect username or password. Locally it is "${PASSWORD}".`);
    }
    if (AuthFlow !== 'REFRESH_TOKEN_AUTH') throw notImplemented(`Cognito's ${AuthFlow}`);
    const checks = { issuer, audience: 'refresh', currentDate: new Date(clock.now()) };
    const user = (await jwtVerify(given.REFRESH_TOKEN ?? '', refreshKey, checks).catch(() => undefined))?.payload.sub;
    if (!user) throw new ServiceError('NotAuthorizedException', 'Invalid Refresh Token');
    return user;
  }

  return async (input): Promise<Reply> => {
    const { ClientId: audience, AuthFlow: flow } = input;
    const client = clients.find(({ ref }) => ref === audience)?.props;
    if (!client) throw new ServiceError('ResourceNotFoundException', `User pool client ${audience} does not exist.`);
    if (!(client.ExplicitAuthFlows ?? ['ALLOW_REFRESH_TOKEN_AUTH']).includes(`ALLOW_${flow}`)) {
      throw new ServiceError('InvalidParameterException', `${flow} flow not enabled for this client`);
    }
    // The template cannot tell an imported pool's issuer, so the authorizer is taken to have it right.
    const issuer = issuerOfPool(deployment, client.UserPoolId) ?? tokens.expected?.Issuer ?? '';
    const user = await identify(input, issuer);
    const access = { aud: undefined, client_id: audience, token_use: 'access', username: user };
    return jsonReply(200, {
      ChallengeParameters: {},
      AuthenticationResult: {
        TokenType: 'Bearer',
        ExpiresIn: TOKEN_SECONDS,
        IdToken: await tokens.issue(user, { issuer, audience, claims: { token_use: 'id', 'cognito:username': user } }),
        AccessToken: await tokens.issue(user, { issuer, claims: access }),
        RefreshToken: flow === 'USER_PASSWORD_AUTH' ? await refreshToken(user, issuer) : undefined,
      },
    });
  };
}
