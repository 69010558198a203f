import { expect, it } from 'vitest';
import { signIn } from '../support/api.js';
import { useBrowser } from '../support/browser.js';
import { useStack } from '../support/stack.js';
import { eventually, openPage } from './page-support.js';
import { png, text } from './react-support.js';

const kinds = {
  avatar: { allowedTypes: ['image/*'], maxFileSize: '5MiB', visibility: 'public' },
  attachment: { allowedTypes: ['application/pdf', 'image/png'] },
};
const stack = useStack({ context: { kinds: JSON.stringify(kinds) } });
const browser = useBrowser();

it("offers the stack's kinds, keeps the choice over a reload, and shows only public images", async () => {
  const api = await signIn(stack);
  const { page, choose, link, names, row } = await openPage(browser, stack, api.user);
  expect(await page.getByRole('radio', { name: 'avatar Images · up to 5 MiB' }).isChecked()).toBe(true);
  await choose('files', [png('me.png'), text('notes.txt')]);
  await eventually(names).toEqual(['me.png']);
  await eventually(() => page.locator('#failures').innerText()).toMatch(/notes\.txt.*image\/\*/s);

  await page.getByRole('radio', { name: 'attachment' }).check();
  await page.reload();
  await choose('files', png('scan.png'));
  await eventually(names).toEqual(['scan.png', 'me.png']);
  const { uploads } = await api.ok('GET', '/uploads');
  expect(uploads.map(({ kind }) => kind)).toEqual(['attachment', 'avatar']);
  expect(await row('me.png').innerText()).toContain('avatar · public');
  expect(await link('Open me.png').getAttribute('href')).toBe(uploads[1].url);
  await eventually(() =>
    page.$$eval('#rows img', (all) => all.map((image) => [image.src, image.naturalWidth])),
  ).toEqual([[uploads[1].url, 1]]);
  await link('Download scan.png').waitFor();
});
