import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { FileRules } from '../../protocol/deployment.js';
import { CONFIG_VARIABLE, KINDS_FILE, type ServiceConfig } from '../../protocol/deployment.js';
import type { Config } from '../uploads/model/ports.js';

export function requiredVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set`);
  return value;
}

function readKinds(): Map<string, FileRules> {
  const codeFolder = process.env.LAMBDA_TASK_ROOT ?? dirname(process.argv[1] ?? '');
  return new Map(Object.entries(JSON.parse(readFileSync(join(codeFolder, KINDS_FILE), 'utf8'))));
}

const given: ServiceConfig = JSON.parse(requiredVariable(CONFIG_VARIABLE));

export const config: Config = { ...given, kinds: given.hasKinds && readKinds() };
