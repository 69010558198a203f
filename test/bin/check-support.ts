import { jsonLines, shellFor } from '../support/command.js';

/** Runs `check` against an API, or in a shell that knows one. */
export async function check(target, ...args) {
  const { code, stdout, stderr } = await (target.run ? target : shellFor(target)).run(['check', '--json', ...args]);
  const having = (result, field = 'detail') =>
    Object.fromEntries(jsonLines(stdout).flatMap((line) => (line.result === result ? [[line.name, line[field]]] : [])));
  const [failed, skipped, cures] = [having('fail'), having('skip'), having('fail', 'cure')];
  return { code, stderr, passed: Object.keys(having('pass')), failed, skipped, cures };
}

export const resourcesOf = (template, type) => Object.values(template.Resources).filter(({ Type }) => Type === type);
