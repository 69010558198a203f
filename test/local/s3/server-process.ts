// A local S3 in a process of its own, for a test to kill.
import { createServer } from 'node:http';
import { createS3Handler } from '../../../local/s3/index.js';

const credentials = { accessKeyId: 'KEY', secretAccessKey: 'secret' };
const handler = await createS3Handler({
  dataDir: process.argv[2],
  region: 'eu-west-1',
  buckets: [{ name: 'plain', cors: [] }],
  findPrincipal: () => ({
    ...credentials,
    name: 'admin',
    statements: [{ Effect: 'Allow', Action: '*', Resource: '*' }],
  }),
  hooks: { before: async () => undefined, after: () => {}, kill: async () => {} },
  now: Date.now,
  onObjectCreated: () => {},
});
const server = createServer(handler).listen(0, '127.0.0.1', () => {
  process.send({ endpoint: `http://127.0.0.1:${server.address().port}`, credentials });
});
process.on('disconnect', () => process.exit());
