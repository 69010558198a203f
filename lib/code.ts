import { cpSync, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { FileSystem, Stage } from 'aws-cdk-lib';
import { KINDS_FILE } from '../protocol/deployment.js';
import { kindRules } from './config.js';
import type { Resources } from './policies.js';

/** The folder to deploy: `bundles` itself or, with kinds, a copy in the cloud assembly that also holds their rules. */
export function codeFolder({ scope, settings }: Resources, bundles: string): string {
  if (!settings.kinds) return bundles;
  const kinds = JSON.stringify(kindRules(settings));
  const hash = FileSystem.fingerprint(bundles, { extraHash: kinds });
  const folder = resolve(Stage.of(scope)?.assetOutdir ?? FileSystem.tmpdir, `direct-uploads.${hash}`);
  if (existsSync(folder)) return folder;

  // Renamed once it is whole, so that an interrupted synthesis leaves nothing that the next would deploy.
  const scratch = `${folder}.${process.pid}`;
  mkdirSync(scratch, { recursive: true });
  cpSync(bundles, scratch, { recursive: true, dereference: true });
  writeFileSync(join(scratch, KINDS_FILE), kinds);
  renameSync(scratch, folder);
  return folder;
}
