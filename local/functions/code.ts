import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Runtime } from '../runtime.js';
import type { Resource } from '../template/deployment.js';

export interface CodeProps {
  Runtime?: string;
  Handler?: string;
  Code?: { ZipFile?: string; S3Key?: string };
  Layers?: string[];
}

export interface Entry {
  file: string;
  exportName: string;
}

const ownFolder = ({ name }: Resource, { scratch }: Runtime): string => join(scratch, 'functions', name);

/** Where a function's code is, or for inline code will be. */
export function codeFolder(resource: Resource<CodeProps>, runtime: Runtime): string | undefined {
  const { ZipFile, S3Key = '' } = resource.props.Code ?? {};
  return ZipFile === undefined ? runtime.deployment.assetPath(S3Key) : ownFolder(resource, runtime);
}

/** The packages of the function's layers, as far as the app builds those. */
export function layerModuleFolders({ props }: Resource<CodeProps>, { deployment }: Runtime): string[] {
  return deployment
    .all<{ Content: { S3Key: string } }>('AWS::Lambda::LayerVersion')
    .filter(({ ref }) => props.Layers?.includes(ref))
    .flatMap((layer) => deployment.assetPath(layer.props.Content.S3Key) ?? [])
    .map((folder) => join(folder, 'nodejs', 'node_modules'));
}

/** Undefined for a function that can run. */
export function whyCannotRun(resource: Resource<CodeProps>, runtime: Runtime): string | undefined {
  const { path, props } = resource;
  const { Runtime: language = 'a container image' } = props;
  if (!language.startsWith('nodejs')) return `Only Node.js functions run locally, and ${path} uses ${language}`;
  const folder = codeFolder(resource, runtime);
  if (folder !== undefined && !folder.endsWith('.zip')) return undefined;
  return `The code of ${path} is neither an asset's folder nor inline, so it cannot run locally`;
}

/** On Lambda, no package.json above the code can turn its .js files into ES modules. So such code runs from a copy. */
export function isolatedFile(folder: string, filename: string, resource: Resource, runtime: Runtime): string {
  if (!filename.endsWith('.js') || existsSync(join(folder, 'package.json'))) return join(folder, filename);
  const copy = ownFolder(resource, runtime);
  cpSync(folder, copy, { recursive: true });
  writeFileSync(join(copy, 'package.json'), '{"type":"commonjs"}');
  return join(copy, filename);
}

/** Finds a function's handler on disk. */
export function findEntry(resource: Resource<CodeProps>, runtime: Runtime): Entry {
  const [fault, folder = ''] = [whyCannotRun(resource, runtime), codeFolder(resource, runtime)];
  if (fault) throw new Error(fault);
  const { Handler: handler = '', Code: { ZipFile: inline } = {} } = resource.props;
  const [, moduleName = '', exportName = ''] = /^(.*)\.([^.]+)$/.exec(handler) ?? [];
  if (inline !== undefined) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, /^\s*(import|export)\s/m.test(inline) ? 'index.mjs' : 'index.cjs'), inline);
  }
  const filename = ['.js', '.mjs', '.cjs']
    .map((end) => moduleName + end)
    .find((file) => existsSync(join(folder, file)));
  if (!filename) throw new Error(`The handler ${handler} of ${resource.path} is not in ${folder}`);
  return { file: isolatedFile(folder, filename, resource, runtime), exportName };
}
