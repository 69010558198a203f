import { existsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The modules that run in a thread or a process of their own. */
type Script = 'functions/worker' | 'web/preload';

const compiled = new Map<Script, Promise<string>>();

async function compile(script: Script): Promise<string> {
  const { build } = await import('esbuild');
  const entryPoints = [fileURLToPath(new URL(`${script}.ts`, import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, platform: 'node', format: 'esm', write: false });
  return outputFiles[0]?.text ?? '';
}

/** The path of a script that plain Node can run. */
export async function scriptPath(script: Script, scratch: string): Promise<string> {
  if (!import.meta.url.endsWith('.ts')) return fileURLToPath(new URL(`${script}.js`, import.meta.url));
  // Run from source. Loading TypeScript inside each worker would double the time of a cold start.
  const text = compiled.get(script) ?? compile(script);
  compiled.set(script, text);
  const path = join(scratch, `${basename(script)}.mjs`);
  const source = await text;
  if (!existsSync(path)) writeFileSync(path, source);
  return path;
}
