import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import type { Settings } from './settings/resolve.js';

export function createLogGroup(
  scope: Construct,
  id: string,
  { logRetention, removalPolicy }: Settings,
  logGroupName?: string,
): LogGroup {
  return new LogGroup(scope, id, { logGroupName, retention: logRetention, removalPolicy });
}
