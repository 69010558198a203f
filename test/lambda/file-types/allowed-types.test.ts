import { describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { callsDuring } from '../../support/watch.js';
import { SAMPLES } from './samples.js';

const allowedTypes =
  'Image/*,video/*,application/PDF,text/csv,text/plain,.NII.gz,.docx,.xlsx,.doc,application/vnd.ms-excel';
const stack = useStack({ context: { allowedTypes } });

describe('allowedTypes', () => {
  it.each([
    ['cat.PNG', undefined, 'png'],
    ['cat', 'IMAGE/PNG', 'png'],
    ['misnamed.png', undefined, 'jpeg'],
    ['logo.svg', undefined, 'svg'],
    ['logo.svg', undefined, 'svgWithProlog'],
    ['a.pdf', undefined, 'pdf'],
    ['clip.mov', undefined, 'mp4'],
    ['a.csv', 'text/csv; charset=utf-8', 'csv'],
    ['as-windows-types-it.csv', 'application/vnd.ms-excel', 'csv'],
    ['a.csv', undefined, 'csvLikeExe'],
    ['a.csv', undefined, 'csvLikeBitmap'],
    ['a.csv', undefined, 'latin1'],
    ['a.txt', undefined, 'utf16'],
    ['a.txt', undefined, 'empty'],
    ['Brain.Nii.GZ', undefined, 'gzip'],
    ['a.docx', undefined, 'docx'],
    ['a.xlsx', undefined, 'xlsx'],
    ['type-list-comes-last.docx', undefined, 'zip'],
    ['a.doc', undefined, 'doc'],
    ['a.xls', undefined, 'doc'],
  ])('passes %s (%s) holding %s', async (filename, contentType, sample) => {
    expect((await (await signIn(stack)).upload(SAMPLES[sample], { filename, contentType })).status).toBe('ready');
  });

  it.each(['setup.exe', 'a.gz', 'png', 'a.nii.gz.exe'])('refuses %s at create', async (filename) => {
    expect(await (await signIn(stack)).call('POST', '/uploads', { filename, size: 1 })).toMatchObject({
      status: 415,
      body: { code: 'type_not_allowed', detail: expect.stringContaining('Allowed: image/*, video/*, application/pdf') },
    });
  });

  it.each([
    ['cat.png', undefined, 'exe'],
    ['cat.png', undefined, 'elf'],
    ['cat.png', undefined, 'script'],
    ['cat.png', undefined, 'html'],
    ['cat.png', undefined, 'empty'],
    ['cat.svg', undefined, 'exe'],
    ['cat', 'image/x-made-up', 'exe'],
    ['a.pdf', undefined, 'zip'],
    ['a.csv', undefined, 'exe'],
    ['a.txt', undefined, 'elf'],
    ['a.docx', undefined, 'exe'],
    ['a.nii.gz', undefined, 'exe'],
    ['a.xlsx', 'application/octet-stream', 'elf'],
  ])('rejects %s (%s) holding %s, and keeps nothing', async (filename, contentType, sample) => {
    const api = await signIn(stack);
    const { id } = await api.stage(SAMPLES[sample], { filename, contentType });
    expect(await api.finish(id)).toMatchObject({ status: 415, body: { code: 'type_not_allowed' } });
    expect(await api.ok('GET', `/uploads/${id}`)).toMatchObject({ status: 'rejected' });
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });

  it('reads only the first bytes of a large file', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(Buffer.concat([SAMPLES.png, Buffer.alloc(9 * MiB)]), { filename: 'a.png' });
    const calls = await callsDuring(stack, async () => expect((await api.finish(id)).status).toBe(200));
    expect(calls.reduce((sum, call) => sum + call.bytesRead, 0)).toBe(16_384);
  });
});
