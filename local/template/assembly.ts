import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { CONFIG_VARIABLE } from '../../protocol/deployment.js';
import type { Template } from '../types.js';

export const DEFAULT_REGION = 'us-east-1';
export const DEFAULT_ACCOUNT = '000000000000';

interface Artifact {
  type: string;
  environment?: string;
  displayName?: string;
  dependencies?: string[];
  properties?: { templateFile?: string; stackName?: string; file?: string; directoryName?: string };
}

interface AssetManifest {
  files?: Record<string, { source: { path?: string }; destinations: Record<string, { objectKey: string }> }>;
}

export interface AssemblyStack {
  id: string;
  /** As `cdk ls` shows it. */
  displayName: string;
  stackName: string;
  region: string;
  account: string;
  dependencies: string[];
  template: Template;
}

/** The part of a cloud assembly that runs. */
export interface Assembly {
  /** The stack with the upload service. */
  main: AssemblyStack;
  /** The stacks that use it, and those that any of them use. */
  linked: AssemblyStack[];
  /** The file or folder that CDK would publish under an S3 key or URL. */
  assetPath(key: string): string | undefined;
}

export const readJson = <T>(path: string): T => JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));

function toStack(id: string, { environment = '', properties, ...artifact }: Artifact, folder: string): AssemblyStack {
  const [account, region] = environment
    .replace('aws://', '')
    .split('/')
    .map((name) => (name.startsWith('unknown-') ? undefined : name));
  return {
    id,
    displayName: artifact.displayName ?? id,
    stackName: properties?.stackName ?? id,
    region: region ?? DEFAULT_REGION,
    account: account ?? DEFAULT_ACCOUNT,
    dependencies: artifact.dependencies ?? [],
    template: { Resources: {}, ...readJson<object>(join(folder, properties?.templateFile ?? '')) },
  };
}

/** Those of its stages too. Adds the assets to `assets`, by file name. */
function readStacks(folder: string, assets: Map<string, string>): AssemblyStack[] {
  const { artifacts = {} } = readJson<{ artifacts?: Record<string, Artifact> }>(join(folder, 'manifest.json'));
  return Object.entries(artifacts).flatMap(([id, artifact]) => {
    const { file = '', directoryName = '' } = artifact.properties ?? {};
    if (artifact.type === 'aws:cloudformation:stack') return toStack(id, artifact, folder);
    if (artifact.type === 'cdk:cloud-assembly') return readStacks(join(folder, directoryName), assets);
    if (artifact.type !== 'cdk:asset-manifest') return [];
    for (const { source, destinations } of Object.values(readJson<AssetManifest>(join(folder, file)).files ?? {})) {
      for (const { objectKey } of Object.values(destinations)) {
        if (source.path) assets.set(basename(objectKey), resolve(dirname(join(folder, file)), source.path));
      }
    }
    return [];
  });
}

/** Whether the template, or one nested in it, has a `DirectUploads`. */
function hasUploads(template: Template, assetPath: Assembly['assetPath']): boolean {
  return Object.values(template.Resources).some(({ Type, Properties }) => {
    const text = JSON.stringify(Properties ?? {});
    if (Type !== 'AWS::CloudFormation::Stack') return text.includes(`"${CONFIG_VARIABLE}"`);
    const nested = assetPath(/[\da-f]{64}\.json/.exec(text)?.[0] ?? '');
    return nested !== undefined && hasUploads(readJson(nested), assetPath);
  });
}

function chooseStack(stacks: AssemblyStack[], assetPath: Assembly['assetPath'], name?: string): AssemblyStack {
  const list = (some: AssemblyStack[]): string => some.map(({ displayName }) => displayName).join(', ') || 'none';
  if (name !== undefined) {
    const named = stacks.find(({ id, displayName, stackName }) => [id, displayName, stackName].includes(name));
    if (named) return named;
    throw new Error(`The app has no stack named ${name}. Its stacks: ${list(stacks)}`);
  }
  const [found, ...others] = stacks.filter(({ template }) => hasUploads(template, assetPath));
  if (!found) throw new Error(`No stack of the app has a DirectUploads construct. Its stacks: ${list(stacks)}`);
  if (others.length === 0) return found;
  const names = list([found, ...others]);
  throw new Error(`Several stacks have a DirectUploads construct. Choose one with --stack (stackName): ${names}`);
}

function linkedStacks(main: AssemblyStack, stacks: AssemblyStack[]): AssemblyStack[] {
  // Iterating over a Set visits what is added meanwhile.
  const linked = new Set([main]);
  for (const { id } of linked) for (const other of stacks) if (other.dependencies.includes(id)) linked.add(other);
  for (const user of linked) for (const other of stacks) if (user.dependencies.includes(other.id)) linked.add(other);
  return [...linked].slice(1);
}

/** With no name, takes the one stack that has a `DirectUploads`. */
export function readAssembly(folder: string, stackName?: string): Assembly {
  const assets = new Map<string, string>();
  const stacks = readStacks(folder, assets);
  const assetPath: Assembly['assetPath'] = (key) => assets.get(basename(key));
  const main = chooseStack(stacks, assetPath, stackName);
  return { main, linked: linkedStacks(main, stacks), assetPath };
}
