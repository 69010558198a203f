import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const unindent = (code) => code.replace(/^ +/gm, '');

it('each snippet of the manual is part of the example file that its first line names', () => {
  const snippets = [...read('docs/helpdesk.md').matchAll(/^```\w+\n(.*)\n([\s\S]*?)^```/gm)];
  expect(snippets.length).toBeGreaterThan(0);
  for (const [, heading, code] of snippets) {
    expect(unindent(read(`examples/helpdesk/${heading.replace('// ', '')}`))).toContain(unindent(code));
  }
});
