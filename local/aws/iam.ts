import type { PolicyStatement, Principal } from './types.js';

type Comparison = (expected: string, actual: string) => boolean;

const patterns = new Map<string, RegExp>();

/** IAM's wildcards: `*` is any run of characters and `?` any one. */
export function isLike(pattern: string, text: string): boolean {
  let compiled = patterns.get(pattern);
  if (!compiled) {
    const escaped = pattern.replace(/[$()+.[\\\]^{|}]/g, '\\$&');
    compiled = new RegExp(`^${escaped.replaceAll('?', '.').replace(/\*+/g, '.*')}$`, 'su');
    patterns.set(pattern, compiled);
  }
  return compiled.test(text);
}

const equalsIgnoringCase: Comparison = (expected, actual) => expected.toLowerCase() === actual.toLowerCase();

const COMPARISONS = new Map<string, Comparison>([
  ['StringEquals', (expected, actual) => expected === actual],
  ['StringEqualsIgnoreCase', equalsIgnoringCase],
  ['StringLike', isLike],
  ['ArnEquals', isLike],
  ['ArnLike', isLike],
  ['Bool', equalsIgnoringCase],
]);

function holds(operator: string, expected: string[], actual: string | undefined): boolean {
  if (operator === 'Null') return expected.includes(String(actual === undefined));
  const [, set, type = '', not, test = '', ifExists] =
    /^(?:(ForAllValues|ForAnyValue):)?(String|Arn|Bool)(Not(?=Equals|Like))?(\w*?)(IfExists)?$/.exec(operator) ?? [];
  const compare = COMPARISONS.get(type + test);
  if (!compare) throw new Error(`The local runtime does not know the IAM condition operator ${operator}`);
  if (actual === undefined) return Boolean(ifExists) || (set ? set === 'ForAllValues' : Boolean(not));
  return expected.some((value) => compare(value, actual)) !== Boolean(not);
}

export function conditionsHold({ Condition = {} }: PolicyStatement, context: Record<string, string>): boolean {
  const lookUp = (key: string): string | undefined =>
    Object.entries(context).find(([name]) => equalsIgnoringCase(name, key))?.[1];
  // All are evaluated, so that an unknown operator cannot hide behind a condition that fails.
  const results = Object.entries(Condition).flatMap(([operator, tests]) =>
    Object.entries(tests).map(([key, values]) => holds(operator, [values].flat().map(String), lookUp(key))),
  );
  return results.every(Boolean);
}

type Patterns = string | string[] | undefined;

function covers(included: Patterns, excluded: Patterns, matches: (pattern: string) => boolean): boolean {
  const patterns = included ?? excluded ?? [];
  const isListed = typeof patterns === 'string' ? matches(patterns) : patterns.some(matches);
  return isListed !== (included === undefined && excluded !== undefined);
}

/** True when a statement allows the action on the resource and none denies it. */
export function isAllowed(
  principal: Principal,
  action: string,
  resource: string,
  context: Record<string, string> = {},
): boolean {
  const lowerAction = action.toLowerCase();
  const applying = principal.statements.filter(
    (statement) =>
      covers(statement.Action, statement.NotAction, (pattern) => isLike(pattern.toLowerCase(), lowerAction)) &&
      covers(statement.Resource, statement.NotResource, (pattern) => isLike(pattern, resource)) &&
      conditionsHold(statement, context),
  );
  return applying.length > 0 && applying.every((statement) => statement.Effect === 'Allow');
}
