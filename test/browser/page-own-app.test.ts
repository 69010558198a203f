import { HttpLambdaAuthorizer, HttpLambdaResponseType } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { expect, it, onTestFinished, vi } from 'vitest';
import { writeOwnApp } from '../bin/own-app.js';
import { useBrowser } from '../support/browser.js';
import { newShell } from '../support/command.js';
import { inlineFunction, ownStack } from '../support/own-stack.js';
import { startStack } from '../support/stack.js';
import { eventually, openPage } from './page-support.js';
import { text } from './react-support.js';

const browser = useBrowser();

it("uploads to the stack of `serve --app`, under the app's policy", { timeout: 300_000 }, async () => {
  const shell = newShell();
  writeOwnApp(shell);
  const server = shell.start(['serve', '--app', '--port', '0', '--json']);
  await vi.waitUntil(() => server.output().stdout.includes('\n') || server.child.exitCode !== null, 200_000);
  expect(server.child.exitCode, server.output().stderr).toBeNull();
  const { page, choose, names } = await openPage(browser, JSON.parse(server.output().stdout));
  await choose('files', [text('a.txt'), text('b.exe')]);
  await eventually(names).toEqual(['a.txt']);
  await eventually(() => page.locator('#failures').innerText()).toMatch(/b\.exe.*Not at this desk/);
});

it("uploads by a link where the authorizer is the owner's own, and lists the file after a reload", async () => {
  const defineStack = ownStack((scope) => {
    const refuseAll = inlineFunction(scope, 'Refuse', 'exports.handler = async () => ({ isAuthorized: false })');
    return {
      authorizer: new HttpLambdaAuthorizer('Own', refuseAll, { responseTypes: [HttpLambdaResponseType.SIMPLE] }),
    };
  });
  const stack = await startStack({ defineStack });
  onTestFinished(() => stack.stop());
  const { page, choose, names } = await openPage(browser, stack);
  await choose('files', text('a.txt'));
  await eventually(names).toEqual(['a.txt']);
  await page.reload();
  await eventually(names).toEqual(['a.txt']);
});
