import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';

test("the compiler holds `kind` to the application's union", () => {
  const tsc = join(import.meta.dirname, '../../node_modules/typescript/bin/tsc');
  const result = spawnSync(process.execPath, [tsc, '--project', import.meta.dirname], { encoding: 'utf8' });
  expect(result).toMatchObject({ stdout: '', status: 0 });
});
