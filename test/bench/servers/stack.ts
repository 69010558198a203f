import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AwsCall } from '../../../local/aws/types.js';
import { type LocalStack, startLocalStack } from '../../../local/index.js';
import { answerParent } from '../rig/child.js';
import { emptyBucket } from '../rig/stored.js';

let stack: LocalStack;
let delaysMs: Record<string, number> = {};
const calls: (AwsCall & { at: number })[] = [];

answerParent(
  {
    async start(dataDir: string) {
      // More copies of a function than cores would only compile the same code again.
      stack = await startLocalStack({ dataDir, concurrency: availableParallelism(), context: { streaming: 'true' } });
      // A signed request is the client's own, and has come over the link.
      stack.intercept(({ service, presigned }) =>
        presigned || !delaysMs[service] ? undefined : sleep(delaysMs[service], undefined),
      );
      stack.onCall((call) => calls.push({ ...call, at: Date.now() }));
      return { apiUrl: stack.apiUrl, streamUrl: stack.outputs.StreamUrl, s3: stack.s3 };
    },
    delay(next: typeof delaysMs) {
      delaysMs = next;
    },
    token: (user: string) => stack.token(user),
    environment: (id: string) => stack.functionEnvironment(id),
    /** What a run did and what it left, after which the bucket is empty again. */
    async collect() {
      await stack.idle();
      delaysMs = {};
      const made = calls.splice(0);
      const objects = await emptyBucket(stack.s3);
      calls.length = 0;
      return { calls: made, objects };
    },
  },
  () => stack?.stop(),
);
