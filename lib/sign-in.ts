import type { IHttpRouteAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpJwtAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import {
  AccountRecovery,
  type CfnUserPool,
  type IUserPool,
  type IUserPoolClient,
  UserPool,
  UserPoolClient,
} from 'aws-cdk-lib/aws-cognito';
import type { Construct } from 'constructs';
import { acknowledge } from './acknowledge.js';
import type { Settings } from './settings/resolve.js';

export interface SignIn {
  authorizer: IHttpRouteAuthorizer;
  userPool?: IUserPool;
  userPoolClient?: IUserPoolClient;
}

function createUserPool(scope: Construct, { removalPolicy }: Settings): UserPool {
  const pool = new UserPool(scope, 'UserPool', {
    selfSignUpEnabled: false,
    signInCaseSensitive: false,
    accountRecovery: AccountRecovery.EMAIL_ONLY,
    passwordPolicy: {
      minLength: 8,
      requireLowercase: true,
      requireUppercase: true,
      requireDigits: true,
      requireSymbols: true,
    },
    removalPolicy,
  });
  acknowledge(pool, {
    COG2: 'This starter pool signs in from a command line with a password. For MFA, pass a pool that requires it.',
    COG8: 'The Plus plan is billed for every user. For threat protection, pass a pool that has it.',
  });
  return pool;
}

function createClient(scope: Construct, userPool: IUserPool): UserPoolClient {
  return new UserPoolClient(scope, 'UserPoolClient', {
    userPool,
    authFlows: { userPassword: true, userSrp: true },
    disableOAuth: true,
    preventUserExistenceErrors: true,
  });
}

/** Only a pool of this app shows which issuer it has. For any other, `jwtIssuer` says so. */
function issuerOf(userPool: IUserPool): string {
  const issuer = (userPool.node.defaultChild as CfnUserPool | undefined)?.issuerConfiguration;
  const host = issuer && 'type' in issuer && issuer.type === 'UPDATED' ? 'issuer-cognito-idp' : 'cognito-idp';
  // A pool may be in another region, which its id begins with.
  const region = /^([a-z\d-]+)_/.exec(userPool.userPoolId)?.[1] ?? userPool.env.region;
  return `https://${host}.${region}.amazonaws.com/${userPool.userPoolId}`;
}

export function createSignIn(scope: Construct, settings: Settings): SignIn {
  const { authorizer, jwtIssuer, jwtAudience } = settings;
  if (authorizer) return { authorizer };
  if (jwtIssuer && jwtAudience && !settings.userPool) {
    return { authorizer: new HttpJwtAuthorizer('Authorizer', jwtIssuer, { jwtAudience: [...jwtAudience] }) };
  }
  const userPool = settings.userPool ?? createUserPool(scope, settings);
  const userPoolClients = [...(settings.userPoolClients ?? [createClient(scope, userPool)])];
  const audience = jwtAudience ?? userPoolClients.map(({ userPoolClientId }) => userPoolClientId);
  return {
    authorizer: new HttpJwtAuthorizer('Authorizer', jwtIssuer ?? issuerOf(userPool), { jwtAudience: [...audience] }),
    userPool,
    userPoolClient: userPoolClients[0],
  };
}
