import { existsSync } from 'node:fs';
import { misspellings } from '../../lib/settings/faults.js';
import { SETTING_NAMES } from '../../lib/settings/rules.js';
import { isObject, readObject } from '../files/text.js';
import type { Pairs } from '../terminal/arguments.js';

const CDK_JSON = 'cdk.json';
const PACKAGE_NAME = 'cdk-direct-uploads';

/** A near miss counts, so that the stack reports it, with the name that was meant, among the other faults. */
function isForTheStack(name: string): boolean {
  return SETTING_NAMES.includes(name) || misspellings([name], SETTING_NAMES).length > 0;
}

function asText(value: unknown): string {
  if (Array.isArray(value)) return value.join(',');
  return isObject(value) ? JSON.stringify(value) : String(value);
}

/** Whether this folder is a CDK project of the user's, and not one that only deploys the ready-made stack. */
export async function hasOwnApp(): Promise<boolean> {
  const { app } = existsSync(CDK_JSON) ? await readObject(CDK_JSON) : {};
  if (typeof app !== 'string' || app.includes(`${PACKAGE_NAME}/`)) return false;
  const manifest = await readObject('package.json').catch(() => undefined);
  return manifest?.name !== PACKAGE_NAME;
}

async function contextOfFolder(): Promise<Record<string, unknown>> {
  if (!existsSync(CDK_JSON)) return {};
  const context = (await readObject(CDK_JSON)).context ?? {};
  if (!isObject(context)) throw new Error(`"context" in ${CDK_JSON} must be an object.`);
  return context;
}

/** The settings in this folder's cdk.json, which may hold other things too, with the given ones laid over them. */
export async function gatherSettings(given: Pairs): Promise<Pairs> {
  const unknown = Object.keys(given).filter((name) => !isForTheStack(name));
  if (unknown.length > 0) {
    throw new Error(`Not a setting: ${unknown.join(', ')}. The settings are ${SETTING_NAMES.join(', ')}.`);
  }
  const saved = Object.entries(await contextOfFolder())
    .filter(([name, value]) => isForTheStack(name) && value !== null)
    .map(([name, value]) => [name, asText(value)]);
  return { ...Object.fromEntries(saved), ...given };
}
