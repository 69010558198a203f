import type { FunctionId } from '../protocol/routes.js';
import type { Ticket } from '../protocol/wire.js';
import type { Activity } from './activity.js';
import { backendEnvironment, serviceFunction } from './backend-environment.js';
import type { Cloud } from './cloud.js';
import type { LocalFunction } from './functions/index.js';
import { TOKEN_SECONDS } from './gateway/tokens.js';
import type { Runtime } from './runtime.js';
import type { Queue } from './services/queue.js';
import { byConstructId } from './template/deployment.js';
import type { LocalStack, WebFunctionControl } from './types.js';

const SWEEP: FunctionId = 'Sweep';

export type Lifecycle = Pick<LocalStack, 'reload' | 'stop'>;

async function invoke(target: LocalFunction, payload: unknown = {}): Promise<unknown> {
  const outcome = await target.invoke(JSON.stringify(payload));
  const result = JSON.parse(outcome.payload);
  if (outcome.failed)
    throw new Error(`${target.id} failed: ${result.errorType}: ${result.errorMessage}`, { cause: result });
  return result;
}

/** An upload link for a user, where the owner's own authorizer may not take a local token. */
export async function linkInPlaceOfToken({ tokens, functions }: Cloud, owner: string): Promise<string | undefined> {
  const tickets = serviceFunction(functions, 'Tickets');
  if (tokens.expected || !tickets) return undefined;
  return ((await invoke(tickets, { owner, name: 'local', expiresIn: TOKEN_SECONDS })) as Ticket).endpoint;
}

/** What a test or a command holds of a running stack. No method needs its `this`, so the object may be copied. */
export function createHandle(runtime: Runtime, cloud: Cloud, lifecycle: Lifecycle): LocalStack {
  const { deployment, endpoints, clock, background } = runtime;
  const { config, functions, webFunctions, queues } = cloud;
  const apiUrl = config ? endpoints.localize(config.apiUrl) : endpoints.api.url;
  const outputs = Object.fromEntries(
    Object.entries(deployment.outputs()).map(([name, value]) => [name, endpoints.localize(value)]),
  );
  const clientIds = deployment.all('AWS::Cognito::UserPoolClient').map(({ ref }) => ref);
  const executions = [...functions.all, ...webFunctions];
  const functionOf = (constructId: string): LocalFunction => byConstructId(functions.all, 'function', constructId);
  const table = config?.table ?? deployment.all('AWS::DynamoDB::Table')[0]?.name ?? '';

  function workQueue(): Queue {
    const queue =
      queues.find(({ ref, props }) => (config ? ref === config.queueUrl : props.RedrivePolicy)) ?? queues[0];
    if (!queue) throw new Error('The stack has no queue');
    return queue;
  }

  function deliverDueMessages(): void {
    for (const queue of queues) queue.deliverDue();
  }

  /** Delivering first catches a message that is due while its timer has yet to fire. */
  async function waitFor(...activities: Activity[]): Promise<void> {
    for (deliverDueMessages(); activities.some((activity) => activity.isBusy()); deliverDueMessages()) {
      await Promise.all(activities.map((activity) => activity.settled()));
    }
  }

  return {
    ...lifecycle,
    apiUrl,
    publicUrl: config?.publicBaseUrl && endpoints.localize(config.publicBaseUrl),
    pageUrl: `${endpoints.control.url}/`,
    controlUrl: endpoints.control.url,
    awsUrl: endpoints.aws.url,
    outputs,
    userPoolClientId: clientIds.find((id) => cloud.tokens.expected?.Audience.includes(id)),
    backendEnvironment: backendEnvironment(runtime, cloud, { apiUrl, outputs }),
    s3: cloud.s3,
    dynamoDb: { ...cloud.admin, endpoint: endpoints.aws.url, region: deployment.region, table },
    template: deployment.template,
    token: cloud.tokens.issue,
    // Copies, since the SDK writes into the credentials that it is given.
    roleCredentials: (constructId) => ({
      ...byConstructId([...executions, ...cloud.roleKeys], 'function or role', constructId).credentials,
    }),
    functionEnvironment: (constructId) => ({ ...byConstructId(executions, 'function', constructId).environment }),
    webFunction(constructId): WebFunctionControl {
      const found = constructId ? byConstructId(webFunctions, 'web function', constructId) : webFunctions[0];
      if (!found) throw new Error('The stack has no web function; the setting streaming adds one');
      const { url, pid, memory, stop, kill } = found;
      return { url, pid, memory, stop, kill };
    },
    invoke: async (constructId, payload) => invoke(functionOf(constructId), payload),
    async sweep(): Promise<void> {
      const sweeps = functions.all.filter(({ id }) => id === SWEEP);
      if (sweeps.length === 0) throw new Error(`The stack has no function ${SWEEP}`);
      await Promise.all(sweeps.map((target) => invoke(target)));
      await waitFor(background);
    },
    idle: () => waitFor(background, functions.invocations),
    events: cloud.events,
    now: clock.now,
    advanceClock(ms): void {
      clock.advance(ms);
      deliverDueMessages();
    },
    async sendToQueue(body): Promise<void> {
      await workQueue().send(typeof body === 'string' ? body : JSON.stringify(body));
    },
    queuedMessages: () => workQueue().messages(),
    holdQueue: () => workQueue().hold(),
    deliverMessage: async (id) => workQueue().deliver(id),
    deadLetters: () =>
      queues.find(({ arn }) => arn === workQueue().props.RedrivePolicy?.deadLetterTargetArn)?.messages() ?? [],
    onCall: cloud.hooks.onCall,
    intercept: cloud.hooks.intercept,
  };
}
