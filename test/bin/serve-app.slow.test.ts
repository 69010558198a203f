import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { newShell } from '../support/command.js';
import { policyRefusing, writeOwnApp } from './own-app.js';

vi.setConfig({ testTimeout: 400_000 });

async function waitFor(server, stream, words, times = 1) {
  const hasSaid = () => server.output()[stream].split(words).length > times;
  await vi.waitUntil(() => hasSaid() || server.child.exitCode !== null, { timeout: 150_000 });
  expect(hasSaid(), server.output().stderr).toBe(true);
}

it("runs the folder's app, and reloads it on an edit with the same data and ports", async () => {
  const shell = newShell();
  writeOwnApp(shell);
  for (const name of ['a.txt', 'b.exe']) shell.write(name, name);
  const server = shell.start(['serve', '--app', '--watch', '--port', '0', '--json']);
  await waitFor(server, 'stdout', '\n');
  const { apiUrl, controlUrl } = JSON.parse(server.output().stdout);
  expect(server.output().stderr.trim().split('\n')).toEqual([
    '[local] AWS::SNS::Topic does not run locally: Desk/Alerts',
    '[local] Only Node.js functions run locally, and Desk/Report uses python3.13',
  ]);
  await shell.ok(['login', '--username', 'ann', '--password-stdin'], { input: 'local\n' });
  const first = await shell.run(['upload', 'a.txt', 'b.exe']);
  expect(first.stdout).toMatch(/^ready .* a.txt\n$/);
  expect(first.stderr).toContain('Not at this desk');

  shell.write('policy.ts', 'export const handler = (');
  await waitFor(server, 'stderr', 'Not reloaded');
  expect(server.output().stderr).toContain('policy.ts:1');
  expect(await shell.fails(['upload', 'b.exe'])).toContain('Not at this desk');

  shell.write('policy.ts', policyRefusing('.bat'));
  await waitFor(server, 'stderr', 'Reloaded.');
  await shell.ok(['upload', 'b.exe', '--endpoint', apiUrl]);
  expect((await shell.json(['ls'])).map(({ filename }) => filename).sort()).toEqual(['a.txt', 'b.exe']);

  const variables = await (await fetch(`${controlUrl}/environment`)).json();
  expect(variables).toMatchObject({ DIRECT_UPLOADS_ENDPOINT: apiUrl, OUTPUT_Greeting: 'hello' });
  expect(readFileSync(join(shell.folder, '.direct-uploads/backend.env'), 'utf8')).toContain(`='${apiUrl}'`);
  server.child.kill('SIGINT');
  expect((await server.ended).code).toBe(0);
});

it('says that it is not running the app, and gives a back end what it needs to call the stack', async () => {
  const shell = newShell({ AWS_PROFILE: 'of-the-host' });
  writeOwnApp(shell);
  shell.write(
    'backend.js',
    `import { Lambda } from '@aws-sdk/client-lambda';
    const FunctionName = process.env.DIRECT_UPLOADS_TICKETS_FUNCTION;
    const { Payload } = await new Lambda().invoke({ FunctionName, Payload: '{"owner":"ann","expiresIn":60}' });
    console.log(Payload.transformToString());
    process.exit(7);`,
  );
  const { code, stdout, stderr } = await shell.run(['serve', '--port', '0', '--json', '--', 'node', 'backend.js']);
  expect(stderr).toMatch(/ready-made stack.*--app/);
  const [{ apiUrl }, { endpoint }] = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(endpoint).toContain(`${apiUrl}/t/`);
  expect(code).toBe(7);
});

it.each([
  [['--app'], /no cdk.json with an "app"/],
  [['--app', 'node --version'], /synthesized nothing/],
  [['--app', 'node', 'app.js'], /Unexpected argument "app.js"/],
  [['--app', 'exit 3'], /The CDK app failed: "exit 3" ended with status 3/],
])('refuses %j in one line', async (args, words) => {
  expect(await newShell().fails(['serve', '--port', '0', ...args])).toMatch(words);
});
