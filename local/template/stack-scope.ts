import type { Template } from '../types.js';
import { readJson } from './assembly.js';
import { createResolver } from './intrinsics.js';
import { type Names, type NamingContext, namesOf } from './names.js';

const NESTED_STACK = 'AWS::CloudFormation::Stack';

export interface Resource<Props = unknown> {
  type: string;
  /** The construct's path, such as `DirectUploads/Uploads/SignParts`. */
  path: string;
  /** The last step of the path. */
  id: string;
  ref: string;
  name: string;
  arn: string;
  attributes: Names;
  /** Resolved when first read. */
  readonly props: Props;
}

/** One template, with the names that CloudFormation would give its resources. */
export interface StackScope {
  stackName: string;
  /** With those of its nested stacks. */
  resources(): Resource[];
  outputs(): Record<string, string>;
  findOutput(name: string): unknown;
  findExport(name: string): unknown;
}

export interface Surroundings extends NamingContext {
  assetPath(key: string): string | undefined;
  stacks(): StackScope[];
  /** Gives a stand-in for a value that only an account knows. */
  standIn(description: string): string;
}

interface Placement {
  stackName: string;
  /** Keeps the names of different stacks' resources apart. */
  prefix: string;
  /** The values that a nested stack is given. */
  parameter?(name: string): unknown;
}

export function createScope(template: Template, placement: Placement, around: Surroundings): StackScope {
  const { region, account } = around;
  const { stackName, prefix } = placement;
  const pseudoParameters = new Map<string, unknown>([
    ['AWS::Region', region],
    ['AWS::AccountId', account],
    ['AWS::Partition', 'aws'],
    ['AWS::URLSuffix', 'amazonaws.com'],
    ['AWS::StackName', stackName],
    ['AWS::StackId', `arn:aws:cloudformation:${region}:${account}:stack/${stackName}/local`],
    ['AWS::NotificationARNs', []],
    ['AWS::NoValue', undefined],
  ]);
  const knownNames = new Map<string, Names>();
  const nestedScopes = new Map<string, StackScope>();

  function names(logicalId: string): Names {
    const { Type = '', Properties } = template.Resources[logicalId] ?? {};
    const known =
      knownNames.get(logicalId) ?? namesOf(prefix + logicalId, Type, (key) => resolve(Properties?.[key]), around);
    knownNames.set(logicalId, known);
    return known;
  }

  function nestedScope(logicalId: string): StackScope | undefined {
    const { Type, Properties = {} } = template.Resources[logicalId] ?? {};
    const path = Type === NESTED_STACK && around.assetPath(String(resolve(Properties.TemplateURL)));
    if (path && !nestedScopes.has(logicalId)) {
      const parameter = (name: string): unknown => resolve(Object(Properties.Parameters)[name]);
      nestedScopes.set(
        logicalId,
        createScope(readJson(path), { stackName, prefix: prefix + logicalId, parameter }, around),
      );
    }
    return nestedScopes.get(logicalId);
  }

  const resolve = createResolver(template, {
    region,
    lookUp(name, attribute = 'Ref'): unknown {
      if (pseudoParameters.has(name)) return pseudoParameters.get(name);
      if (attribute.startsWith('Outputs.')) return nestedScope(name)?.findOutput(attribute.replace('Outputs.', ''));
      if (template.Resources[name]) return names(name)[attribute] ?? `${name}.${attribute}`;
      return placement.parameter?.(name) ?? template.Parameters?.[name]?.Default ?? around.standIn(`parameter ${name}`);
    },
    importValue(name): unknown {
      const values = around.stacks().map((stack) => stack.findExport(name));
      return values.find((value) => value !== undefined) ?? around.standIn(`export ${name}`);
    },
    stackOutput(name, output): unknown {
      const stack = around.stacks().find((other) => other.stackName === name);
      return stack?.findOutput(output) ?? around.standIn(`output ${output} of ${name}`);
    },
  });

  function toResource(logicalId: string): Resource {
    const { Type: type = '', Properties = {}, Metadata } = template.Resources[logicalId] ?? {};
    const attributes = names(logicalId);
    const path = String(Metadata?.['aws:cdk:path'] ?? logicalId).replace(/(\/(Resource|Default))+$/, '');
    let props: unknown;
    return {
      type,
      path,
      id: path.slice(path.lastIndexOf('/') + 1),
      ref: attributes.Ref,
      name: attributes.Name,
      arn: attributes.Arn,
      attributes,
      get props(): unknown {
        props ??= resolve(Properties);
        return props;
      },
    };
  }

  const outputs = Object.entries(template.Outputs ?? {});
  return {
    stackName,
    resources: () =>
      Object.entries(template.Resources)
        .filter(([, { Condition }]) => !Condition || resolve({ Condition }))
        .flatMap(([logicalId]) => nestedScope(logicalId)?.resources() ?? toResource(logicalId)),
    outputs: () => Object.fromEntries(outputs.map(([name, { Value }]) => [name, String(resolve(Value))])),
    findOutput: (name) => resolve(template.Outputs?.[name]?.Value),
    findExport: (name) => resolve(outputs.find(([, { Export }]) => resolve(Export?.Name) === name)?.[1].Value),
  };
}
