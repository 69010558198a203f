import { jsonReply, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { arnOf, SECRET_SUFFIX } from '../template/names.js';
import { notImplemented, type PlannedCall, type Service, ServiceError } from './service.js';

/** GetSecretValue, for the given secrets and those that the template spells out. */
export function createSecretsManager({ deployment, endpoints }: Runtime, given: Record<string, string>): Service {
  const arnFor = (id: string): string =>
    id.startsWith('arn:') ? id : arnOf(deployment, 'secretsmanager', `secret:${id}${SECRET_SUFFIX}`);
  const secrets = [
    ...Object.entries(given).map(([id, value]) => ({ arn: arnFor(id), value })),
    ...deployment
      .all<{ SecretString?: string }>('AWS::SecretsManager::Secret')
      .map(({ arn, props }) => ({ arn, value: props.SecretString && endpoints.localize(props.SecretString) })),
  ].map(({ arn, value }) => {
    const partialArn = arn.slice(0, -SECRET_SUFFIX.length);
    return { arn, partialArn, name: partialArn.replace(/^.*?:secret:/, ''), value };
  });

  return ({ operation, input }): PlannedCall => {
    if (operation !== 'GetSecretValue') throw notImplemented(`Secrets Manager's ${operation}`);
    const id = String((input as { SecretId?: string }).SecretId);
    const secret = secrets.find(({ arn, partialArn, name }) => [arn, partialArn, name].includes(id));
    return {
      resource: secret?.name ?? id,
      permissions: [{ action: 'secretsmanager:GetSecretValue', arn: secret?.arn ?? arnFor(id) }],
      async run(): Promise<Reply> {
        if (secret?.value === undefined) {
          throw new ServiceError(
            'ResourceNotFoundException',
            `The secret ${id} has no value; give it in the secrets option`,
          );
        }
        return jsonReply(200, { ARN: secret.arn, Name: secret.name, SecretString: secret.value });
      },
    };
  };
}
