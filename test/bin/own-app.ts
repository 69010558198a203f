import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

const APP = `
import { App, CfnOutput, Stack } from 'aws-cdk-lib';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { DirectUploads } from ${JSON.stringify(join(root, 'lib/index.ts'))};

const app = new App();
const stack = new Stack(app, 'Desk');
const policy = new NodejsFunction(stack, 'Policy', {
  entry: 'policy.ts',
  runtime: Runtime.NODEJS_24_X,
  environment: { REASON: app.node.getContext('reason') },
});
new DirectUploads(stack, 'Files', { policy });
new Topic(stack, 'Alerts');
new Lambda(stack, 'Report', { runtime: Runtime.PYTHON_3_13, handler: 'index.main', code: Code.fromInline('pass') });
new CfnOutput(stack, 'Greeting', { value: 'hello' });
`;

export const policyRefusing = (ending) => `
export const handler = async ({ filename }: { filename: string }) =>
  filename.endsWith('${ending}') ? { allow: false, message: process.env.REASON } : { allow: true };
`;

/** Makes a shell's folder a CDK project with a policy function of its own, which refuses .exe files. */
export function writeOwnApp(shell) {
  shell.write('package.json', '{"name":"desk","type":"module"}');
  shell.write('package-lock.json', '{}');
  shell.write('cdk.json', JSON.stringify({ app: 'tsx app.ts', context: { reason: 'Not at this desk' } }));
  shell.write('app.ts', APP);
  shell.write('policy.ts', policyRefusing('.exe'));
  symlinkSync(join(root, 'node_modules'), join(shell.folder, 'node_modules'));
}
