import { parseSeconds } from '../../protocol/units.js';
import type { Functions } from '../functions/index.js';
import type { Runtime } from '../runtime.js';
import { type Role, statementsAllow } from '../template/policies.js';
import { MAX_TIMER_MS } from './queue.js';

interface ScheduleProps {
  ScheduleExpression: string;
  State?: string;
  Target: { Arn: string; RoleArn: string; Input?: string };
}

/** Invokes each schedule's function at its rate, in real time; returns the way to stop. */
export function startSchedules(
  { deployment, background, notice }: Runtime,
  functions: Functions,
  roles: Role[],
): () => void {
  const timers: NodeJS.Timeout[] = [];
  for (const { path, props } of deployment.all<ScheduleProps>('AWS::Scheduler::Schedule')) {
    const { Arn, RoleArn, Input = '{}' } = props.Target;
    const seconds = parseSeconds(/^rate\((.*)\)$/.exec(props.ScheduleExpression)?.[1] ?? '');
    const target = functions.find(Arn);
    const statements = roles.find(({ arn }) => arn === RoleArn)?.statements ?? [];
    if (!seconds || !target)
      notice(`${path} does not run: only a rate() schedule of one of the stack's functions does`);
    else if (!statementsAllow(statements, 'lambda:InvokeFunction', Arn)) notice(`${path} may not invoke ${target.id}`);
    else if (props.State !== 'DISABLED') {
      timers.push(
        setInterval(() => background.track(target.invokeAsync(Input)), Math.min(seconds * 1000, MAX_TIMER_MS)),
      );
    }
  }
  return (): void => timers.forEach(clearInterval);
}
