import * as cdk from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';

/** Records why rules of cdk-nag's AwsSolutions pack do not apply. Without cdk-nag 3 it has no effect. */
export function acknowledge(scope: IConstruct, reasons: Record<string, string>): void {
  // Older releases of aws-cdk-lib lack the class or the method, and cannot run cdk-nag 3 either.
  const validations = cdk.Validations?.of(scope);
  for (const [rule, reason] of Object.entries(reasons)) {
    validations?.acknowledge?.({ id: `AwsSolutions-${rule}`, reason });
  }
}
