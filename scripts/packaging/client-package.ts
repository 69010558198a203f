import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLIENT_FOLDERS, type Manifest, ROOT, readManifest } from './checkout.js';

/** Each entry point of the client package, and the main package's name for it. */
const ENTRY_POINTS = {
  '.': './client',
  './node': './client/node',
  './uppy': './uppy',
  './react': './react',
  './backend': './backend',
  './protocol': './protocol',
};

function clientManifest(main: Manifest): object {
  const entries = Object.entries(ENTRY_POINTS);
  const subpaths = entries
    .filter(([own]) => own !== '.')
    .map(([own, inMain]) => [own.slice(2), inMain.slice(2)] as const);
  const optionalPeers = Object.entries(main.peerDependencies).filter(([name]) => name in main.peerDependenciesMeta);
  return {
    name: 'direct-uploads-client',
    version: main.version,
    description: `Verified, resumable uploads to a ${main.name} stack: a client, React, an Uppy plugin and a back end`,
    keywords: ['s3', 'upload', 'resumable', 'react', 'uppy'],
    license: main.license,
    repository: main.repository,
    type: main.type,
    engines: main.engines,
    sideEffects: false,
    main: './dist/cjs/client/index.js',
    types: './dist/cjs/client/index.d.ts',
    exports: {
      ...Object.fromEntries(entries.map(([own, inMain]) => [own, main.exports[inMain]])),
      './package.json': './package.json',
    },
    typesVersions: { '*': Object.fromEntries(subpaths.map(([own, inMain]) => [own, main.typesVersions['*'][inMain]])) },
    peerDependencies: Object.fromEntries(optionalPeers),
    peerDependenciesMeta: main.peerDependenciesMeta,
  };
}

/** Fills a folder with `direct-uploads-client`: the same built files as in the main package, under other names. */
export function writeClientPackage(folder: string): void {
  const built = CLIENT_FOLDERS.flatMap((name) => [`dist/${name}`, `dist/cjs/${name}`]);
  for (const path of [...built, 'dist/cjs/package.json', 'LICENSE']) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  cpSync(join(ROOT, 'scripts/packaging/client-readme.md'), join(folder, 'README.md'));
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(clientManifest(readManifest()), null, 2)}\n`);
}
