import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const page = read('../../docs/clients.md');
const blocks = [...page.matchAll(/^(?:<!-- test\/recipes\/(\S+) -->\n)?```\w*\n(.*?)^```$/gms)];
const links = [...page.matchAll(/\]\(\.\.\/test\/recipes\/([^)]+)\)/g)];

it('docs/clients.md shows or links to every recipe, and shows no other code', () => {
  const recipes = readdirSync(new URL('.', import.meta.url)).filter((name) => !name.endsWith('.test.ts'));
  expect([...blocks, ...links].map(([, name]) => name).sort()).toEqual(recipes.sort());
});

it('docs/clients.md shows recipes exactly as the tests run them', () => {
  expect(blocks.length).toBeGreaterThan(0);
  for (const [, name, code] of blocks) expect(code).toBe(read(name));
});
