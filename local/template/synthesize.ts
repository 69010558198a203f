import { resolve } from 'node:path';
import type { LocalOptions } from '../types.js';
import { type Assembly, readAssembly } from './assembly.js';
import { runApp } from './run-app.js';

const RUNTIME_CONTEXT = {
  'aws:cdk:enable-path-metadata': true,
  'aws:cdk:disable-asset-staging': true,
  'aws:cdk:disable-stack-trace': true,
};

async function synthesizeHere({ context, defineStack }: LocalOptions, outdir: string): Promise<Assembly> {
  // Loading CDK takes seconds, which an app that runs as a command need not pay twice.
  const { App } = await import('aws-cdk-lib');
  const { DirectUploadsStack } = await import('../../lib/index.js');
  const app = new App({
    outdir,
    context,
    postCliContext: RUNTIME_CONTEXT,
    autoSynth: false,
    stackTraces: false,
    treeMetadata: false,
    analyticsReporting: false,
    performanceReporting: false,
    builtinCloudFormationValidation: false,
  });
  const stack = defineStack ? defineStack(app) : new DirectUploadsStack(app, 'DirectUploads');
  app.synth();
  return readAssembly(outdir, stack.artifactId);
}

async function synthesizeApp(app: string | true, options: LocalOptions, outdir: string): Promise<Assembly> {
  if (options.defineStack) throw new TypeError('Give either app or defineStack, not both');
  const context = { ...options.context, ...RUNTIME_CONTEXT };
  return readAssembly(await runApp({ app, cwd: resolve(options.cwd ?? ''), context, outdir }), options.stackName);
}

export async function synthesize(options: LocalOptions, outdir: string): Promise<Assembly> {
  const { app, editTemplate } = options;
  const assembly = await (app ? synthesizeApp(app, options, outdir) : synthesizeHere(options, outdir));
  editTemplate?.(assembly.main.template);
  return assembly;
}
