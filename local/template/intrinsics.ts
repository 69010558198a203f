import type { Template } from '../types.js';

/** What a template refers to outside itself. */
export interface References {
  region: string;
  /** The value of `Ref`, or with an attribute that of `Fn::GetAtt`. */
  lookUp(name: string, attribute?: string): unknown;
  importValue(exportName: string): unknown;
  stackOutput(stackName: string, outputName: string): unknown;
}

/** Returns a function that replaces each of CloudFormation's intrinsic functions in a value by its result. */
export function createResolver(template: Template, references: References): (value: unknown) => unknown {
  const { region, lookUp } = references;
  const condition = (name: string): unknown => resolve(template.Conditions?.[name]);

  function substitute(text: string, variables: Record<string, unknown> = {}): string {
    return text.replace(/\$\{([^}]+)\}/g, (_, name: string) => {
      if (name.startsWith('!')) return `\${${name.slice(1)}}`;
      const [id = '', ...attribute] = name.split('.');
      return String(variables[name] ?? lookUp(id, attribute.join('.') || undefined));
    });
  }

  const intrinsics: Record<string, (argument: never) => unknown> = {
    Ref: (name: string) => lookUp(name),
    'Fn::GetAtt': ([name, attribute]: [string, string]) => lookUp(name, attribute),
    'Fn::Join': ([separator, list]: [string, unknown[]]) => [list].flat().join(separator),
    'Fn::Split': ([separator, text]: [string, string]) => text.split(separator),
    'Fn::Select': ([index, list]: [number, unknown[]]) => [list].flat()[index] ?? '',
    'Fn::Length': (list: unknown[]) => list.length,
    'Fn::GetAZs': () => ['a', 'b', 'c'].map((zone) => region + zone),
    'Fn::ImportValue': references.importValue,
    'Fn::GetStackOutput': ({ StackName, OutputName }: { StackName: string; OutputName: string }) =>
      references.stackOutput(StackName, OutputName),
    'Fn::Sub': (sub: string | Parameters<typeof substitute>) =>
      typeof sub === 'string' ? substitute(sub) : substitute(...sub),
    'Fn::Base64': (text: string) => Buffer.from(text).toString('base64'),
    'Fn::ToJsonString': (value: unknown) => JSON.stringify(value),
    'Fn::FindInMap': ([map, first, second]: [string, string, string]) => template.Mappings?.[map]?.[first]?.[second],
    'Fn::Equals': ([left, right]: unknown[]) => String(left) === String(right),
    'Fn::Not': ([value]: unknown[]) => !value,
    'Fn::And': (values: unknown[]) => values.every(Boolean),
    'Fn::Or': (values: unknown[]) => values.some(Boolean),
  };

  function resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(resolve).filter((item) => item !== undefined);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value);
    const [name = '', argument] = (entries.length === 1 && entries[0]) || [];
    if (name === 'Condition' && typeof argument === 'string') return condition(argument);
    if (name === 'Fn::If') return resolve(argument[condition(argument[0]) ? 1 : 2]);
    if (name !== 'Ref' && !name.startsWith('Fn::')) {
      return Object.fromEntries(entries.map(([key, item]) => [key, resolve(item)]));
    }
    const intrinsic = intrinsics[name];
    if (!intrinsic) throw new Error(`The local runtime cannot resolve ${JSON.stringify(value)}`);
    return intrinsic(resolve(argument) as never);
  }

  return resolve;
}
