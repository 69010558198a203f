import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { cognitoUrlIn } from '../../bin/access/cognito.js';
import { newShell } from '../support/command.js';

const refusal = (type, message) => ({ __type: type, message });
const tokens = (name, ExpiresIn) => ({
  AuthenticationResult: { IdToken: name, RefreshToken: `re-${name}`, ExpiresIn },
});

/** The local runtime's pool sets no challenges, so this one answers from a script. It also lists no uploads. */
async function scriptedPool(...answers) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const operation = request.headers['x-amz-target']?.replace('AWSCognitoIdentityProviderService.', '');
    calls.push(operation ? { operation, ...(await json(request)) } : request.headers.authorization);
    const answer = operation ? answers.shift() : { uploads: [] };
    response.writeHead(answer.__type ? 400 : 200).end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const shell = newShell({ DIRECT_UPLOADS_ENDPOINT: url, AWS_ENDPOINT_URL_COGNITO_IDENTITY_PROVIDER: url });
  return { calls, shell };
}

const LOGIN = ['login', '--client-id', 'app', '--username', 'ada@example.com', '--password-stdin'];

it('sets a first password and gives a code, from UTF-16 lines as PowerShell pipes them', async () => {
  const { calls, shell } = await scriptedPool(
    {
      ChallengeName: 'NEW_PASSWORD_REQUIRED',
      Session: 'one',
      ChallengeParameters: { USER_ID_FOR_SRP: 'id-7', requiredAttributes: '["userAttributes.name"]' },
    },
    { ChallengeName: 'SOFTWARE_TOKEN_MFA', Session: 'two', ChallengeParameters: {} },
    tokens('first', 3600),
  );
  const input = Buffer.from('\uFEFFtemporary\r\nnëw pass \r\nAda\r\n123 456\r\n', 'utf16le');
  expect((await shell.ok([...LOGIN, '--print-token'], { input })).stdout).toBe('first\n');
  expect(calls).toEqual([
    {
      operation: 'InitiateAuth',
      ClientId: 'app',
      AuthFlow: 'USER_PASSWORD_AUTH',
      AuthParameters: { USERNAME: 'ada@example.com', PASSWORD: 'temporary' },
    },
    {
      operation: 'RespondToAuthChallenge',
      ClientId: 'app',
      ChallengeName: 'NEW_PASSWORD_REQUIRED',
      Session: 'one',
      ChallengeResponses: { USERNAME: 'id-7', NEW_PASSWORD: 'nëw pass ', 'userAttributes.name': 'Ada' },
    },
    {
      operation: 'RespondToAuthChallenge',
      ClientId: 'app',
      ChallengeName: 'SOFTWARE_TOKEN_MFA',
      Session: 'two',
      ChallengeResponses: { USERNAME: 'id-7', SOFTWARE_TOKEN_MFA_CODE: '123456' },
    },
  ]);
});

it('keeps a rotated refresh token, and revokes it on logout', async () => {
  const rotating = refusal('UnsupportedOperationException', 'This API does not support refresh token rotation');
  const { calls, shell } = await scriptedPool(tokens('first', 1), rotating, tokens('second', 3600), {});
  await shell.ok(LOGIN, { input: 'secret' });
  await shell.ok(['ls']);
  await shell.ok(['logout']);
  expect(calls.slice(2)).toEqual([
    { operation: 'GetTokensFromRefreshToken', ClientId: 'app', RefreshToken: 're-first' },
    'Bearer second',
    { operation: 'RevokeToken', ClientId: 'app', Token: 're-second' },
  ]);
  expect(readdirSync(join(shell.state, 'logins'))).toEqual([]);
});

it('asks for a new login once the refresh token has expired', async () => {
  const expired = refusal('NotAuthorizedException', 'Refresh Token has expired');
  const { shell } = await scriptedPool(tokens('first', 1), expired, expired);
  await shell.ok(LOGIN, { input: 'secret' });
  expect(await shell.fails(['ls'])).toMatch(/Refresh Token has expired.*direct-uploads login/);
});

it('takes no region that would send the password to another host', () => {
  expect(cognitoUrlIn('us-gov-west-1')).toBe('https://cognito-idp.us-gov-west-1.amazonaws.com');
  expect(cognitoUrlIn('cn-north-1')).toBe('https://cognito-idp.cn-north-1.amazonaws.com.cn');
  expect(() => cognitoUrlIn('example.test/')).toThrow('not a region');
});
