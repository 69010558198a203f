import { Stack } from 'aws-cdk-lib';
import { expect, it, onTestFinished } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { startLocalStack } from '../../local/index.js';
import { ownFunction } from './synth.js';

it('gives a link a working streamEndpoint when the policy function may issue links', async () => {
  const stack = await startLocalStack({
    defineStack(app) {
      const own = new Stack(app, 'Own');
      const policy = ownFunction(own, 'Policy');
      const kinds = { attachment: {} };
      new DirectUploads(own, 'Uploads', { streaming: true, policy, kinds }).grantIssueTickets(policy);
      return own;
    },
  });
  onTestFinished(() => stack.stop());
  const { streamEndpoint } = await stack.invoke('Tickets', { owner: 'alice', expiresIn: 600 });
  expect(new URL(streamEndpoint).origin).toBe(new URL(stack.webFunction().url).origin);

  const form = new FormData();
  form.append('kind', 'attachment');
  form.append('file', new Blob([Buffer.alloc(7_000_000)]), 'large.bin');
  const answer = await fetch(`${streamEndpoint}/form`, { method: 'POST', body: form });
  expect(await answer.json()).toMatchObject({ status: 'ready', kind: 'attachment', size: 7_000_000 });
});
