import { App, Size, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { DirectUploads } from 'cdk-direct-uploads';
import { UploadsBackend } from 'cdk-direct-uploads/backend';
import { UploadClient } from 'cdk-direct-uploads/client';
import { startLocalStack } from 'cdk-direct-uploads/local';
import { MiB } from 'cdk-direct-uploads/protocol';

function defineStack(app: App): Stack {
  const stack = new Stack(app, 'Own');
  new DirectUploads(stack, 'Uploads', { maxFileSize: Size.mebibytes(20) });
  return stack;
}

test('the construct synthesizes', () => {
  Template.fromStack(defineStack(new App())).resourceCountIs('AWS::ApiGatewayV2::Api', 1);
}, 60_000);

test('the local stack takes an upload, which the back end finds', async () => {
  const stack = await startLocalStack({ defineStack });
  try {
    const client = new UploadClient({ endpoint: stack.apiUrl, token: await stack.token('alice') });
    const { id } = await client.upload(new Uint8Array(9 * MiB), { filename: 'a.bin' }).done;
    await client.upload(new ArrayBuffer(1), { filename: 'b.bin' }).done;
    const tooLarge = client.upload(Buffer.alloc(21 * MiB), { filename: 'c.bin' }).done;
    await expect(tooLarge).rejects.toMatchObject({ code: 'too_large' });

    Object.assign(process.env, stack.backendEnvironment);
    const backend = new UploadsBackend({ functionName: process.env.DIRECT_UPLOADS_MANAGE_FUNCTION });
    expect(await backend.get({ id })).toMatchObject({ owner: 'alice', status: 'ready', size: 9 * MiB });
  } finally {
    await stack.stop();
  }
}, 120_000);
