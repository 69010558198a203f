import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isAllowed } from '../aws/iam.js';
import { AuthError, authenticate } from '../aws/sigv4.js';
import {
  type AwsRequest,
  type CallHooks,
  type Fault,
  type FindPrincipal,
  failingEntries,
  type Principal,
} from '../aws/types.js';
import { type Handler, isOwnRequest, jsonReply, parseObject, type Reply, readBody, send } from '../http.js';
import type { Runtime } from '../runtime.js';
import { notImplemented, type Permission, type PlannedCall, type Service, ServiceError } from './service.js';

const MAX_REQUEST_BYTES = 16_777_216;
const INITIATE_AUTH = 'AWSCognitoIdentityProviderService.InitiateAuth';

type ServiceName = Exclude<AwsRequest['service'], 's3'>;

const SERVICE_OF_TARGET = new Map<string, ServiceName>([
  ['DynamoDB_20120810', 'dynamodb'],
  ['AmazonSQS', 'sqs'],
  ['AWSEvents', 'events'],
  ['secretsmanager', 'secretsmanager'],
]);

export interface EndpointParts {
  services: Record<ServiceName, Service>;
  /** Cognito's sign-in, the one call that is not signed. */
  initiateAuth(input: object): Promise<Reply>;
  findPrincipal: FindPrincipal;
  hooks: CallHooks;
}

function identify({ method, url = '', headers }: IncomingMessage): { service: ServiceName; operation: string } {
  if (method === 'POST' && /^\/2015-03-31\/functions\/[^/]+\/invocations(\?|$)/.test(url)) {
    return { service: 'lambda', operation: 'Invoke' };
  }
  const [prefix = '', operation] = String(headers['x-amz-target']).split('.');
  const service = SERVICE_OF_TARGET.get(prefix);
  if (!service || !operation) throw notImplemented(String(headers['x-amz-target'] ?? `${method} ${url}`));
  return { service, operation };
}

function errorReply(error: unknown): Reply {
  if (!(error instanceof ServiceError || error instanceof AuthError)) throw error;
  return jsonReply(error.status, { __type: error.code, message: error.message }, { 'x-amzn-errortype': error.code });
}

function denial(service: ServiceName, { name }: Principal, { action, arn }: Permission): Reply {
  const message = `${name} is not authorized to perform: ${action} on resource: ${arn}`;
  const status = service === 'lambda' || service === 'sqs' ? 403 : 400;
  return errorReply(new ServiceError(service === 'sqs' ? 'AccessDenied' : 'AccessDeniedException', message, status));
}

async function runWithFault(call: PlannedCall, fault: Fault | undefined): Promise<Reply> {
  const failing = failingEntries(fault);
  if (failing > 0 && call.failInside) return call.failInside(failing).catch(errorReply);
  if (fault === 'error' || failing > 0) {
    return errorReply(new ServiceError('InternalServerError', 'An interceptor made this call fail', 500));
  }
  return call.run().catch(errorReply);
}

/** One endpoint for every service but S3: checks the signature and the caller's policy, then asks the service. */
export function createServicesHandler({ deployment, clock }: Runtime, parts: EndpointParts): Handler {
  const { findPrincipal, hooks } = parts;

  /** Undefined when the answer is to be lost. */
  async function answer(http: IncomingMessage): Promise<Reply | undefined> {
    if (!isOwnRequest(http))
      throw new ServiceError('AccessDeniedException', 'Web pages cannot call this endpoint', 403);
    const body = await readBody(http, MAX_REQUEST_BYTES);
    if (!body) throw new ServiceError('RequestTooLargeException', 'The request is too large', 413);
    if (http.headers['x-amz-target'] === INITIATE_AUTH) return parts.initiateAuth(parseObject(body) ?? {});

    const { service, operation } = identify(http);
    const principal = authenticate(http, { findPrincipal, service, region: deployment.region, now: clock.now(), body });
    const input = service === 'lambda' ? {} : parseObject(body);
    if (!input) throw new ServiceError('SerializationException', 'The body is not a JSON object');
    const call = parts.services[service]({ operation, input, body, http });
    const request = { service, operation, caller: principal.name, presigned: false, resource: call.resource };

    const missing = call.permissions.find(({ action, arn, context }) => !isAllowed(principal, action, arn, context));
    const fault = missing ? undefined : await hooks.before(request);
    const reply = missing ? denial(service, principal, missing) : await runWithFault(call, fault);
    hooks.after({ ...request, ...call.meter, status: reply.status, bytesRead: 0 });
    if (fault === 'kill') await hooks.kill(principal.accessKeyId);
    return fault === 'kill' || fault === 'lose-answer' ? undefined : reply;
  }

  return async (request, response): Promise<void> => {
    const reply = await answer(request).catch(errorReply);
    if (reply) send(response.setHeader('x-amzn-requestid', randomUUID()), reply);
    else response.destroy();
  };
}
