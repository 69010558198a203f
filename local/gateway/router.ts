export interface Match<Route> {
  route: Route;
  parameters: Record<string, string>;
}

function rank(segment: string): number {
  if (segment.endsWith('+}')) return 2;
  return segment.startsWith('{') ? 1 : 0;
}

function patternOf(segment: string): string {
  return [segment.replace(/[^\w-]/g, '\\$&'), '([^/]+)', '(.*)'][rank(segment)] ?? '';
}

function compile(routeKey: string): { method: string; pattern: RegExp; names: string[]; order: string } {
  if (routeKey === '$default') return { method: 'ANY', pattern: /^/, names: [], order: '9' };
  const [method = '', path = ''] = routeKey.split(' ');
  const segments = path.split('/');
  return {
    method,
    pattern: new RegExp(`^${segments.map(patternOf).join('/')}$`, 's'),
    names: segments.filter((segment) => rank(segment) > 0).map((segment) => segment.replace(/[{+}]/g, '')),
    order: [Number(path.endsWith('+}')), ...segments.map(rank), Number(method === 'ANY')].join(''),
  };
}

/** The most specific route wins: text before a variable, a variable before a greedy one, a method before ANY. */
export function createRouter<Route extends { key: string }>(
  routes: Route[],
): (method: string, path: string) => Match<Route> | undefined {
  const compiled = routes
    .map((route) => ({ route, ...compile(route.key) }))
    .sort((left, right) => left.order.localeCompare(right.order));
  return (requestMethod, path): Match<Route> | undefined => {
    for (const { route, method, pattern, names } of compiled) {
      const values = (method === requestMethod || method === 'ANY') && pattern.exec(path);
      if (values)
        return { route, parameters: Object.fromEntries(names.map((name, at) => [name, values[at + 1] ?? ''])) };
    }
    return undefined;
  };
}
