import type { Credentials } from './aws/types.js';
import { sdkVariables } from './functions/environment.js';
import type { Functions } from './functions/index.js';
import type { Runtime } from './runtime.js';
import { configIn } from './template/instances.js';
import type { LocalStack } from './types.js';

/** The service's functions that a back end calls, by construct id. */
const CALLED_FUNCTIONS = ['Manage', 'Tickets', 'Claim'];

/** The function of the first `DirectUploads` that has this construct id, whatever the owner's own are called. */
export function serviceFunction({ all }: Functions, constructId: string): Functions['all'][number] | undefined {
  return all.find(({ id, environment }) => id === constructId && configIn(environment));
}

/** The variables with which a program on this machine reaches the stack as it would reach AWS. */
export function backendEnvironment(
  runtime: Runtime,
  { admin, functions }: { admin: Credentials; functions: Functions },
  { apiUrl, outputs }: Pick<LocalStack, 'apiUrl' | 'outputs'>,
): Record<string, string> {
  const functionNames = CALLED_FUNCTIONS.flatMap((id) => {
    const name = serviceFunction(functions, id)?.name;
    return name ? [[`DIRECT_UPLOADS_${id.toUpperCase()}_FUNCTION`, name]] : [];
  });
  return {
    ...sdkVariables(runtime, admin),
    DIRECT_UPLOADS_ENDPOINT: apiUrl,
    ...Object.fromEntries(functionNames),
    ...Object.fromEntries(Object.entries(outputs).map(([name, value]) => [`OUTPUT_${name}`, value])),
  };
}
