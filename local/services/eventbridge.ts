import { randomUUID } from 'node:crypto';
import type { Functions } from '../functions/index.js';
import { jsonReply, parseObject, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { arnOf } from '../template/names.js';
import type { ResourcePolicies } from '../template/policies.js';
import type { BusEvent } from '../types.js';
import { compilePattern } from './event-patterns.js';
import type { Queue } from './queue.js';
import { notImplemented, type PlannedCall, type Service, ServiceError } from './service.js';

const MAX_ENTRIES = 10;
const MAX_REQUEST_BYTES = 1_048_576;

interface Entry {
  EventBusName?: string;
  Source?: string;
  DetailType?: string;
  Detail?: string;
  Resources?: string[];
}

interface Target {
  Arn: string;
  Input?: string;
  InputPath?: string;
  InputTransformer?: object;
}

interface RuleProps {
  EventBusName?: string;
  EventPattern?: object;
  State?: string;
  Targets?: Target[];
}

export interface TargetParts {
  functions: Functions;
  queues: Queue[];
  mayAccess: ResourcePolicies;
}

type Listener = (busName: string, event: BusEvent) => void;
type EntryResult = { EventId: string } | { ErrorCode: string; ErrorMessage: string };

const FAILED_ENTRY: EntryResult = { ErrorCode: 'InternalFailure', ErrorMessage: 'Try again.' };

const busNameOf = (nameOrArn = 'default'): string => nameOrArn.replace(/^arn:.*:event-bus\//, '');

function inputFor({ Input, InputPath = '$' }: Target, event: BusEvent): string {
  const steps = InputPath.split('.').slice(1);
  return Input ?? JSON.stringify(steps.reduce<unknown>((value, step) => Object(value)[step], event) ?? null);
}

function readRules({ deployment, background, notice }: Runtime, parts: TargetParts): Listener[] {
  const rules = deployment.all<RuleProps>('AWS::Events::Rule').filter(({ props }) => props.State !== 'DISABLED');
  return rules.flatMap(({ path, arn, props }) =>
    (props.Targets ?? []).flatMap((target): Listener[] => {
      const queue = parts.queues.find((known) => known.arn === target.Arn);
      const deliver = queue?.send ?? parts.functions.find(target.Arn)?.invokeAsync;
      if (!props.EventPattern || !deliver || target.InputTransformer) {
        notice(`${path} does not deliver to ${target.Arn}: only patterns with a plain function or queue target run`);
        return [];
      }
      const matches = compilePattern(props.EventPattern);
      const action = queue ? 'sqs:SendMessage' : 'lambda:InvokeFunction';
      const allowed = parts.mayAccess({ service: 'events.amazonaws.com', sourceArn: arn }, action, target.Arn);
      return [
        (busName, event): void => {
          if (busName !== busNameOf(props.EventBusName) || !matches(event)) return;
          if (allowed) background.track<unknown>(deliver(inputFor(target, event)));
          else notice(`${path} is not allowed ${action} on ${target.Arn}`);
        },
      ];
    }),
  );
}

function resultsReply(Entries: EntryResult[]): Reply {
  return jsonReply(200, { Entries, FailedEntryCount: Entries.filter((entry) => 'ErrorCode' in entry).length });
}

/** Records the events of every bus, and hands them to the template's rules. */
export async function startEventBridge(
  runtime: Runtime,
  parts: TargetParts,
): Promise<{ service: Service; events(): BusEvent[] }> {
  const { deployment, data, clock } = runtime;
  const listeners = readRules(runtime, parts);
  const store = data.store<BusEvent>('events');
  const recorded = await store.values().all();
  let count = 0;

  async function put({ EventBusName, Source, DetailType, Detail, Resources = [] }: Entry): Promise<EntryResult> {
    if (!Source || !DetailType || !Detail) {
      return { ErrorCode: 'InvalidArgument', ErrorMessage: 'Source, DetailType and Detail are required.' };
    }
    const detail = parseObject(Detail);
    if (!detail) return { ErrorCode: 'MalformedDetail', ErrorMessage: 'Detail is malformed.' };
    const event: BusEvent = {
      version: '0',
      id: randomUUID(),
      'detail-type': DetailType,
      source: Source,
      account: deployment.account,
      time: new Date(clock.now()).toISOString().replace(/\.\d+/, ''),
      region: deployment.region,
      resources: Resources,
      detail,
    };
    await store.put(`${Date.now()}-${String(count++).padStart(12, '0')}`, event);
    recorded.push(event);
    for (const listener of listeners) listener(busNameOf(EventBusName), event);
    return { EventId: event.id };
  }

  const service: Service = ({ operation, input, body }): PlannedCall => {
    if (operation !== 'PutEvents') throw notImplemented(`EventBridge's ${operation}`);
    const { Entries: entries = [] } = input as { Entries?: Entry[] };
    if (!(entries.length >= 1 && entries.length <= MAX_ENTRIES) || body.length > MAX_REQUEST_BYTES) {
      const limits = `1 to ${MAX_ENTRIES} entries, of at most ${MAX_REQUEST_BYTES} bytes in all`;
      throw new ServiceError('ValidationException', `PutEvents takes ${limits}`);
    }
    return {
      resource: busNameOf(entries[0]?.EventBusName),
      permissions: entries.map(({ EventBusName: bus = 'default', Source = '', DetailType = '' }) => ({
        action: 'events:PutEvents',
        arn: bus.startsWith('arn:') ? bus : arnOf(deployment, 'events', `event-bus/${bus}`),
        context: { 'events:source': Source, 'events:detail-type': DetailType },
      })),
      run: async (): Promise<Reply> => resultsReply(await Promise.all(entries.map(put))),
      failInside: async (failing): Promise<Reply> =>
        resultsReply(await Promise.all(entries.map((entry, index) => (index < failing ? FAILED_ENTRY : put(entry))))),
    };
  };

  return { service, events: (): BusEvent[] => [...recorded] };
}
