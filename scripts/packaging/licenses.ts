import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT, readManifest } from './checkout.js';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;

/** Writes the licences of the packages that a bundler's input files belong to, each text once. */
export function writeLicenses(folder: string, inputs: string[]): void {
  const packages = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const namesByText = new Map<string, string[]>();
  for (const path of [...packages].sort().map((found) => resolve(ROOT, found))) {
    const { name, version, license } = readManifest(path);
    const file = readdirSync(path).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(path, file), 'utf8').trim() : `Licence: ${license}`;
    namesByText.set(text, [...(namesByText.get(text) ?? []), `${name} ${version}`]);
  }
  const sections = [...namesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}\n`);
  writeFileSync(join(folder, 'THIRD-PARTY-LICENSES.txt'), sections.join(`\n${'='.repeat(80)}\n\n`));
}
