import { CognitoIdentityProvider } from '@aws-sdk/client-cognito-identity-provider';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { Duration } from 'aws-cdk-lib';
import { HttpUserPoolAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { Bucket, ObjectLockRetention } from 'aws-cdk-lib/aws-s3';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { digest } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { useStack } from '../support/stack.js';
import { clientConfig, ECHO, smallStack } from './small-stack.js';

// What goes wrong on AWS must go wrong here.

const stack = useStack({
  defineStack: smallStack(({ stack, addFunction, addRoute }) => {
    const pool = new UserPool(stack, 'Pool');
    pool.node.defaultChild.issuerConfiguration = { type: 'UPDATED' };
    const userPoolClients = [pool.addClient('Client', { authFlows: { userPassword: true } })];
    addRoute('GET /me', addFunction('Echo', ECHO), {
      authorizer: new HttpUserPoolAuthorizer('Pool', pool, { userPoolClients }),
    });
    new Bucket(stack, 'Locked', { objectLockDefaultRetention: ObjectLockRetention.governance(Duration.days(1)) });
  }),
});

test("a pool with the updated issuer signs RSA tokens that CDK's pool authorizer refuses", async () => {
  const { AuthenticationResult } = await new CognitoIdentityProvider(clientConfig(stack, stack.dynamoDb)).initiateAuth({
    ClientId: stack.userPoolClientId,
    AuthFlow: 'USER_PASSWORD_AUTH',
    AuthParameters: { USERNAME: 'ann', PASSWORD: 'local' },
  });
  const statusWith = async (authorization) =>
    (await fetch(`${stack.apiUrl}/me`, { headers: { authorization } })).status;
  for (const token of [AuthenticationResult.IdToken, await stack.token('ann')]) {
    expect(decodeProtectedHeader(token).alg).toBe('RS256');
    expect(decodeJwt(token).iss).toMatch(/^https:\/\/issuer-cognito-idp\./);
    expect(await statusWith(token)).toBe(401);
  }
  const issuer = decodeJwt(AuthenticationResult.IdToken).iss.replace('issuer-', '');
  expect(await statusWith(await stack.token('ann', { issuer }))).toBe(200);
});

test('a bucket with Object Lock retention takes only bytes that come with a digest', async () => {
  const { client, name } = bucketOf(stack);
  const put = (more) => client.send(new PutObjectCommand({ Bucket: name, Key: 'a', Body: 'abc', ...more }));
  await expect(put()).rejects.toMatchObject({ name: 'InvalidRequest' });
  expect((await put({ ContentMD5: digest('md5', 'abc') })).$metadata.httpStatusCode).toBe(200);
});

test.each([
  [{ AllowOrigins: ['*'], AllowCredentials: true }, 'does not allow credentials together with the origin *'],
  [{ AllowOrigins: ['https://*.example.com'] }, 'not https://*.example.com'],
])('an API with the CORS settings %j does not start', async (CorsConfiguration, message) => {
  function editTemplate({ Resources }) {
    const api = Object.values(Resources).find(({ Type }) => Type === 'AWS::ApiGatewayV2::Api');
    api.Properties.CorsConfiguration = CorsConfiguration;
  }
  await expect(startLocalStack({ defineStack: smallStack(), editTemplate })).rejects.toThrow(message);
});
