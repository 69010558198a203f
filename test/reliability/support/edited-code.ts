import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { bundleOptions } from '../../../lib/bundles.js';
import { KINDS_FILE } from '../../../protocol/deployment.js';

/** A file by which each bundle's folder is known. */
const MARKS = { functions: 'create/index.mjs', 'web-function': 'index.js' };
/** What is added to a bundle after its build. */
const ADDED_FILES = [KINDS_FILE, 'package.json'];

/** An edit that gives a constant another value. */
export const constant = (name, value) => ({
  from: new RegExp(`(?<=const ${name}(: number)? = )[^;]+`),
  to: String(value),
});

/** Builds each bundle into a subfolder of its name. An edit replaces `from` with `to`, in `file` or in every file. */
export async function buildEdited(folder, names, edits) {
  const unused = new Set(edits);
  async function load({ path }) {
    let contents = await readFile(path, 'utf8');
    for (const edit of edits.filter(({ file }) => !file || path.replaceAll('\\', '/').endsWith(`/${file}`))) {
      const edited = contents.replace(edit.from, edit.to);
      if (edited !== contents) unused.delete(edit);
      contents = edited;
    }
    return { contents, loader: 'ts' };
  }
  const plugins = [{ name: 'edits', setup: (builder) => builder.onLoad({ filter: /\.ts$/ }, load) }];
  for (const name of names) await build({ ...bundleOptions(join(folder, name), undefined, name), plugins });
  for (const { file = 'The source', from } of unused) throw new Error(`${file} no longer contains ${from}`);
}

/** Synthesizes the stack's app, and points its assets at the bundles that `buildEdited` made. */
export function deployEdited(stack, folder, names) {
  const { directory } = stack.node.root.synth();
  const path = join(directory, `${stack.artifactId}.assets.json`);
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  for (const name of names) {
    const assets = Object.values(manifest.files).map(({ source }) => ({ source, at: resolve(directory, source.path) }));
    // CDK's own helper functions have an index.js too, but no package.json.
    const isOurs = ({ at }) =>
      existsSync(join(at, MARKS[name])) && (name === 'functions' || existsSync(join(at, 'package.json')));
    const { source, at } = assets.find(isOurs);
    for (const file of ADDED_FILES.filter((added) => existsSync(join(at, added)))) {
      copyFileSync(join(at, file), join(folder, name, file));
    }
    source.path = join(folder, name);
  }
  writeFileSync(path, JSON.stringify(manifest));
}
