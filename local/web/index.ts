import type { Activity } from '../activity.js';
import { isolatedFile } from '../functions/code.js';
import { type Execution, type ExecutionOptions, prepareExecution } from '../functions/environment.js';
import { type Handler, messageOf } from '../http.js';
import type { Runtime } from '../runtime.js';
import { scriptPath } from '../scripts.js';
import type { Deployment, Resource } from '../template/deployment.js';
import type { WebFunctionControl } from '../types.js';
import { forward, refuse } from './forward.js';
import { type ServerProcess, startServerProcess } from './server-process.js';

const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_TIMEOUT_SECONDS = 900;
const MAX_REQUESTS = 128;

interface EndpointProps {
  AuthType: string;
  EndpointName: string;
  FunctionName: string;
}

interface RevisionProps {
  FunctionName: string;
  BuildConfig: { CodeConfig: { S3Object: { Key: string } } };
  ServiceConfig: {
    ExecutionRoleArn: string;
    EnvironmentVariables?: Record<string, unknown>;
    TimeoutSeconds?: number;
    MaxConcurrencyPerEnvironment?: number;
  };
}

export interface WebFunction extends Resource, Execution, WebFunctionControl {}

/** CDK copies an asset to a versioned bucket with a custom resource, which the revision's key then comes from. */
function findCode({ BuildConfig }: RevisionProps, deployment: Deployment): string | undefined {
  const key = BuildConfig.CodeConfig.S3Object.Key;
  const copy = deployment
    .all<{ SourceObjectKey: string }>('Custom::S3ObjectCopy')
    .find(({ attributes }) => attributes.Key === key);
  return deployment.assetPath(copy?.props.SourceObjectKey ?? key);
}

/** One process at a time, which the first request starts. */
function manageProcess(start: () => Promise<ServerProcess>): Omit<WebFunctionControl, 'url'> & {
  server(): Promise<ServerProcess>;
} {
  let current: Promise<ServerProcess> | undefined;

  async function end(how: 'stop' | 'kill'): Promise<void> {
    const ending = current;
    current = undefined;
    await (await ending?.catch(() => undefined))?.[how]();
  }

  return {
    stop: () => end('stop'),
    kill: () => end('kill'),
    pid: async () => (await current)?.pid,
    memory: async () => (await current)?.memory(),
    async server(): Promise<ServerProcess> {
      if (!current) {
        const starting = start();
        const forget = (): void => {
          if (current === starting) current = undefined;
        };
        current = starting;
        starting.then(({ exited }) => exited).then(forget, forget);
      }
      const server = await current;
      await server.ready();
      return server;
    },
  };
}

function startWebFunction(
  declared: Resource,
  revision: RevisionProps,
  runtime: Runtime,
  options: ExecutionOptions & { requests: Activity },
): WebFunction[] {
  const { deployment, endpoints, clock, notice, scratch } = runtime;
  // The construct's own id, not that of the `Function` inside it.
  const path = declared.path.replace(/\/Function$/, '');
  const resource = { ...declared, path, id: path.slice(path.lastIndexOf('/') + 1) };
  const own = deployment
    .all<EndpointProps>('AWS::Lambda::WebFunctionEndpoint')
    .filter(({ props }) => [declared.name, declared.arn].includes(props.FunctionName));
  const open = own.filter(({ props }) => props.AuthType === 'ApplicationManaged');
  const folder = findCode(revision, deployment);
  if (open.length < own.length) notice(`${path} has an endpoint with IAM authorization, which does not run locally`);
  if (!folder) notice(`The code of ${path} is not an asset, so it cannot run locally`);
  if (!folder || !open[0]) return [];

  const { ExecutionRoleArn: roleArn, EnvironmentVariables: variables, ...limits } = revision.ServiceConfig;
  const { TimeoutSeconds: seconds = DEFAULT_TIMEOUT_SECONDS, MaxConcurrencyPerEnvironment = MAX_REQUESTS } = limits;
  if (seconds > MAX_TIMEOUT_SECONDS) throw new Error(`The timeout of ${path} is over ${MAX_TIMEOUT_SECONDS} seconds`);
  const execution = prepareExecution(resource, { roleArn, variables, codeFolder: folder }, runtime, options);
  const { environment, log } = execution;
  const { server, ...control } = manageProcess(async () => {
    const file = isolatedFile(folder, environment.AWS_LAMBDA_NODEJS_ENTRYPOINT ?? 'index.js', resource, runtime);
    const preload = await scriptPath('web/preload', scratch);
    return startServerProcess({ file, folder, preload, environment, clock, log });
  });
  const loggedServer = (): Promise<ServerProcess> =>
    server().catch((error: unknown) => {
      log(messageOf(error));
      throw error;
    });

  let requests = 0;
  const handlerFor = ({ EndpointName: endpointName }: EndpointProps): Handler => {
    return async (request, response): Promise<void> => {
      // Lambda would start another environment, and may answer 429 until it has.
      if (requests >= MaxConcurrencyPerEnvironment) return refuse(response, 429);
      requests += 1;
      const forwarding = forward(request, response, { endpointName, timeoutMs: seconds * 1000, server: loggedServer });
      await options.requests.track(forwarding);
      requests -= 1;
    };
  };
  for (const endpoint of open) endpoints.of(endpoint).serve(handlerFor(endpoint.props));
  return [{ ...resource, ...execution, ...control, url: endpoints.of(open[0]).url }];
}

/** Serves the template's web functions. `requests` tracks what they are answering. */
export function startWebFunctions(runtime: Runtime, options: ExecutionOptions & { requests: Activity }): WebFunction[] {
  const { deployment } = runtime;
  const revisions = deployment.all<RevisionProps>('AWS::Lambda::WebFunctionRevision');
  return deployment.all('AWS::Lambda::WebFunction').flatMap((declared) => {
    const revision = revisions.findLast(({ props }) => [declared.name, declared.arn].includes(props.FunctionName));
    return revision ? startWebFunction(declared, revision.props, runtime, options) : [];
  });
}
