import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readOutputs } from '../../bin/access/outputs.js';
import { findAccess } from '../../bin/access/token.js';
import { safeName } from '../../bin/files/save.js';
import { renderBar } from '../../bin/terminal/progress.js';
import { verified } from '../../bin/transfer/verify.js';
import { composite } from '../support/api.js';
import { newShell } from '../support/command.js';
import { SAVED_AS } from './saved-as.js';

const OUTPUTS = { ApiUrl: 'http://127.0.0.1/a', BucketName: 'b', Region: 'eu-west-1', UserPoolClientId: 'client' };
const outputsFile = (stacks) => newShell().write('outputs.json', JSON.stringify(stacks));

async function tokenIn(contents) {
  const { token } = await findAccess({ endpoint: OUTPUTS.ApiUrl, tokenFile: newShell().write('token', contents) });
  return token();
}

describe('files that the command reads', () => {
  it.each(Object.entries(SAVED_AS))('reads them saved as %s', async (_, save) => {
    const path = newShell().write('outputs.json', save(`${JSON.stringify({ Stack: OUTPUTS }, null, 2)}\n`));
    expect(await readOutputs(path)).toMatchObject({ apiUrl: OUTPUTS.ApiUrl, region: 'eu-west-1', clientId: 'client' });
    expect(await tokenIn(save('a.b.c\n'))).toBe('a.b.c');
  });

  it.each(['Bearer a.b.c', '"a.b.c"\n', '{"token":"a.b.c"}'])('finds the token in %j', async (text) => {
    expect(await tokenIn(text)).toBe('a.b.c');
  });

  it.each([
    ['', /is empty/],
    ['secret\nsecret', /must hold only the token/],
    ['{"token": secret}', /not valid JSON/],
    [Buffer.from('secr\xe9t', 'latin1'), /not UTF-8 or UTF-16/],
  ])('names the fault in the token file %j, and does not quote it', async (contents, cause) => {
    const { message } = await tokenIn(contents).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message).not.toContain('secr');
  });

  it('gives the line of a fault in JSON', async () => {
    const path = newShell().write('outputs.json', '{\r\n  "Stack": {},\r\n}\r\n');
    await expect(readOutputs(path)).rejects.toThrow(/not valid JSON \(line 3\)/);
  });
});

describe('an outputs file', () => {
  const prefixed = (prefix, port) => ({
    [`${prefix}ApiUrl1A2B3C4D`]: `http://127.0.0.1:${port}`,
    [`${prefix}BucketName5E6F7A8B`]: 'bucket',
    [`${prefix}UserPoolId00FF00FF`]: 'eu-north-1_abc',
    [`${prefix}UserPoolClientId9C0D1E2F`]: `client-${port}`,
  });

  it("finds a construct's outputs among others", async () => {
    const path = outputsFile({ Site: { ApiUrl: 'http://127.0.0.1/site' }, App: prefixed('Uploads', 1) });
    expect(await readOutputs(path)).toMatchObject({
      apiUrl: 'http://127.0.0.1:1',
      region: 'eu-north-1',
      clientId: 'client-1',
    });
  });

  it('asks which of several is meant, and takes the answer', async () => {
    const path = outputsFile({ Prod: OUTPUTS, App: { ...prefixed('Photos', 1), ...prefixed('Videos', 2) } });
    await expect(readOutputs(path)).rejects.toThrow('--stack: Prod, App/Photos, App/Videos');
    await expect(readOutputs(path, 'Dev')).rejects.toThrow('no stack named Dev');
    expect((await readOutputs(path, 'Prod')).apiUrl).toBe(OUTPUTS.ApiUrl);
    expect((await readOutputs(path, 'App/Videos')).clientId).toBe('client-2');
  });
});

describe('a stored name on disk', () => {
  it.each([
    ['../../etc/passwd', 'linux', 'passwd'],
    ['C:\\Users\\a\\città.pdf', 'linux', 'città.pdf'],
    ['..', 'linux', 'id'],
    ['a/', 'linux', 'a'],
    ['a\n\u001b[2J\u202egpj.exe', 'linux', 'a__[2J_gpj.exe'],
    [`${'é'.repeat(300)}.txt`, 'linux', `${'é'.repeat(125)}.txt`],
    ['C:a?.txt.', 'win32', 'C_a_.txt_'],
    ['NUL.txt', 'win32', '_NUL.txt'],
  ])('%j on %s is %j', (name, platform, expected) => {
    expect(safeName(name, 'id', platform)).toBe(expected);
  });
});

describe('checking a download', () => {
  it('follows uneven parts, wherever the chunks are cut', async () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(sizes, fc.integer({ min: 1, max: 90 }), async (partSizes, chunkSize) => {
      const parts = partSizes.map((size, index) => createHash('sha512').update(`${index}`).digest().subarray(0, size));
      const bytes = Buffer.concat(parts);
      const upload = {
        size: bytes.length,
        partSize: 7,
        partRuns: partSizes.map((size) => ({ size, count: 1 })),
        checksum: { algorithm: 'sha256-parts', value: composite(parts) },
      };
      const check = (all) => {
        const chunks = Array.from({ length: Math.ceil(all.length / chunkSize) }, (_, index) =>
          all.subarray(index * chunkSize, (index + 1) * chunkSize),
        );
        return buffer(verified(Readable.from(chunks), upload));
      };
      expect(await check(bytes)).toEqual(bytes);
      await expect(check(bytes.map((byte, index) => (index ? byte : ~byte)))).rejects.toThrow('checksum is wrong');
      await expect(check(bytes.subarray(1))).rejects.toThrow('size is wrong');
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe('a progress bar', () => {
  it('fits the terminal, with the name as text', () => {
    const label = `${'folder/'.repeat(30)}\u001b[2J.txt`;
    const line = renderBar({ label, bytes: 2 ** 29, totalBytes: 2 ** 30, bytesPerSecond: 2 ** 20 }, 80);
    expect(line).toMatch(/^….*\\u001b\[2J\.txt █+░+ {2}50% of 1 GiB +1 MiB\/s {2}8m 32s left$/);
    expect(line.length).toBeLessThanOrEqual(80);
  });

  it('is full for an empty file', () => {
    expect(renderBar({ label: 'empty', bytes: 0, totalBytes: 0 }, 80)).toContain('100%');
  });
});
