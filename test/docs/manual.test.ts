import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const docs = readdirSync(new URL('docs', root)).filter((name) => name.endsWith('.md'));
const prose = (path) => read(path).replace(/^```[\s\S]*?^```/gm, '');

const anchorsOf = (path) =>
  [...prose(path).matchAll(/^#+ (.+)$/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  );

it.each(['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)])(
  'the links of %s lead somewhere',
  (page) => {
    const broken = [...prose(page).matchAll(/\]\(([^)\s]+)\)/g)]
      .map(([, link]) => new URL(link, new URL(page, root)))
      .filter(
        (url) => url.protocol === 'file:' && !(existsSync(url) && (!url.hash || anchorsOf(url).includes(url.hash))),
      );
    expect(broken.map(String)).toEqual([]);
  },
);

it('the README leads to every page', () => {
  expect(docs.filter((name) => !read('README.md').includes(`(docs/${name})`))).toEqual([]);
});

it('the policy example is the one that is tested', () => {
  expect(read('docs/rules.md')).toContain(read('docs/examples/policy.ts'));
});
