import assert from 'node:assert/strict';
import { App, Size, Stack } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { DirectUploads, DirectUploadsStack } from 'cdk-direct-uploads';
import { startLocalStack } from 'cdk-direct-uploads/local';
import { UploadClient } from 'direct-uploads-client';

assert.throws(
  () => new DirectUploadsStack(new App(), 'Streaming', { streaming: true }),
  /streaming.*aws-cdk-lib.*2\.278/s,
);

const app = new App();
const secured = new Stack(app, 'Secured');
const encryptionKey = new Key(secured, 'Key');
new DirectUploads(secured, 'Uploads', { encryptionKey, dashboard: true, kinds: { avatar: { visibility: 'public' } } });
app.synth();

const local = await startLocalStack({
  defineStack(scope) {
    const stack = new Stack(scope, 'Own');
    const code = Code.fromInline('exports.handler = async () => ({ accept: true, metadata: { seen: true } });');
    const inspect = new Lambda(stack, 'Inspect', { runtime: Runtime.NODEJS_22_X, handler: 'index.handler', code });
    new DirectUploads(stack, 'Uploads', {
      quota: Size.gibibytes(1),
      kinds: { note: { visibility: 'public', inspect } },
    });
    return stack;
  },
});
try {
  const client = new UploadClient({ endpoint: local.apiUrl, token: await local.token('alice') });
  const { url, metadata } = await client.upload(new File(['hello'], 'a.txt'), { kind: 'note' }).done;
  console.log(await (await fetch(url)).text(), metadata);
} finally {
  await local.stop();
}
