import type { Template } from '../types.js';
import type { Assembly } from './assembly.js';
import type { NamingContext } from './names.js';
import { createScope, type Resource, type StackScope, type Surroundings } from './stack-scope.js';

export type { Resource };

/** The stacks as they would be once deployed. Only what is asked for is resolved, so the rest cannot get in the way. */
export interface Deployment extends NamingContext, Pick<Assembly, 'assetPath'> {
  /** That of the stack with the upload service. */
  template: Template;
  resources: Resource[];
  all<Props>(...types: string[]): Resource<Props>[];
  outputs(): Record<string, string>;
}

/** By construct id, or by as much of the end of the path as it takes to tell two instances apart. */
export function byConstructId<T extends { path: string }>(items: T[], noun: string, constructId: string): T {
  const found = items.find(({ path }) => `/${path}`.endsWith(`/${constructId}`));
  if (found) return found;
  const known = items.map(({ path }) => path.slice(path.indexOf('/') + 1)).join(', ');
  throw new Error(`The stack has no ${noun} ${constructId}; it has: ${known}`);
}

export function deploy(assembly: Assembly, awsUrl: string, notice: (text: string) => void): Deployment {
  const { main, linked, assetPath } = assembly;
  const context = { region: main.region, account: main.account, awsUrl, assetPath };
  const unknown = new Set<string>();
  const surroundings: Surroundings = {
    ...context,
    stacks: () => scopes,
    standIn(description): string {
      if (!unknown.has(description)) notice(`The ${description} has no value here, so a made-up one stands in`);
      unknown.add(description);
      return `unknown-${description.replace(/\W+/g, '-')}`;
    },
  };
  const scopes: StackScope[] = [main, ...linked].map(({ id, stackName, template }) =>
    createScope(template, { stackName, prefix: id === main.id ? '' : id.replace(/\W/g, '') }, surroundings),
  );
  const resources = scopes.flatMap((scope) => scope.resources());

  return {
    ...context,
    template: main.template,
    resources,
    all: <Props>(...types: string[]) => resources.filter(({ type }) => types.includes(type)) as Resource<Props>[],
    outputs: () => Object.assign({}, ...scopes.map((scope) => scope.outputs()).reverse()),
  };
}
