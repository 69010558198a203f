import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { apiAt, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { callsDuring } from '../../support/watch.js';
import { join, SAMPLES } from './samples.js';

const allowedTypes = 'Image/*,application/PDF,text/csv,application/zip,application/vnd.rar,.docx,.NII.gz';
const stack = useStack({ context: { allowedTypes, inlineTypes: 'image/*' } });

describe('allowedTypes', () => {
  it.each([
    ['a.tif', undefined, 'directory-last.tif', 'image/tiff'],
    ['a.csv', 'application/vnd.ms-excel', 'csv', 'text/csv'],
    ['a.csv', 'application/octet-stream', 'csv', 'text/csv'],
    ['a.zip', 'application/x-zip-compressed', 'archive.zip', 'application/zip'],
    ['a.jpg', 'image/jpg', 'image.jpg', 'image/jpeg'],
    ['a.heic', 'application/octet-stream', 'image.heic', 'image/heic'],
    ['a.rar', 'application/vnd.rar', 'rar', 'application/vnd.rar'],
    ['a.docx', undefined, 'password.docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
    ['a.pdf', undefined, 'pdf after a line end', 'application/pdf'],
    ['photo.jpg', '*/*', 'image.jpg', 'image/jpeg'],
    ['misnamed.png', undefined, 'image.jpg', 'image/jpeg'],
    ['Brain.Nii.GZ', undefined, 'archive.tar.gz', 'application/gzip'],
  ])('stores %s (%s) holding %s as %s', async (filename, contentType, sample, stored) => {
    const upload = await (await signIn(stack)).upload(SAMPLES[sample], { filename, contentType });
    expect(upload).toMatchObject({ status: 'ready', contentType: stored });
    const { client, name } = bucketOf(stack);
    expect((await client.send(new HeadObjectCommand({ Bucket: name, Key: upload.key }))).ContentType).toBe(stored);
  });

  it.each(['setup.exe', 'a.xls', 'a.gz', 'png', 'a.nii.gz.exe'])('refuses %s at create', async (filename) => {
    expect(await (await signIn(stack)).call('POST', '/uploads', { filename, size: 1 })).toMatchObject({
      status: 415,
      body: { code: 'type_not_allowed', detail: expect.stringContaining('Allowed: image/*, application/pdf') },
    });
  });

  it.each([
    ['a.jpg', 'image/jpg', 'html', 'text/html'],
    ['a', 'image/x', 'html', 'text/html'],
    ['a.csv', undefined, 'noise', 'bytes of no known type'],
    ['a.csv', 'application/vnd.ms-excel', 'table.xls', 'application/vnd.ms-excel'],
    ['a.png', undefined, 'empty', 'no bytes'],
    ['a.png', undefined, 'csv', 'text'],
  ])('rejects %s (%s) holding %s, and keeps nothing', async (filename, contentType, sample, found) => {
    const api = await signIn(stack);
    const { id } = await api.stage(SAMPLES[sample], { filename, contentType });
    expect(await api.finish(id)).toMatchObject({
      status: 415,
      body: { code: 'type_not_allowed', detail: expect.stringContaining(`"${filename}" holds ${found},`) },
    });
    expect(await api.ok('GET', `/uploads/${id}`)).toMatchObject({ status: 'rejected' });
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });

  it("holds the bytes to a link's rules too", async () => {
    const link = await (await signIn(stack)).ok('POST', '/tickets', { expiresIn: 600, allowedTypes: ['image/jpeg'] });
    const guest = apiAt(link.endpoint);
    const finish = async (sample) =>
      (await guest.finish((await guest.stage(SAMPLES[sample], { filename: 'a.jpg', contentType: 'image/jpg' })).id))
        .status;
    expect([await finish('image.jpg'), await finish('image.png')]).toEqual([200, 415]);
  });

  it.each(['image/*', '*/*', 'multipart/form-data'])(
    "lets the name decide for a form's photo labelled %s",
    async (type) => {
      const { endpoint, token } = await signIn(stack);
      const body = new FormData();
      body.append('file', new Blob([SAMPLES['image.jpg']], { type }), 'photo.jpg');
      const answer = await fetch(`${endpoint}/form`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}` },
        body,
      });
      expect(await answer.json()).toMatchObject({ status: 'ready', contentType: 'image/jpeg' });
    },
  );

  it('shows a file inline that was declared under an alias', async () => {
    const { url } = await (await signIn(stack)).upload(SAMPLES['image.jpg'], {
      filename: 'a',
      contentType: 'image/pjpeg',
    });
    expect((await fetch(url)).headers.get('content-disposition')).toMatch(/^inline/);
  });

  it('reads only the first bytes of a large picture', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(join(SAMPLES['image.png'], Buffer.alloc(9 * MiB)), { filename: 'a.png' });
    const calls = await callsDuring(stack, async () => expect((await api.finish(id)).status).toBe(200));
    expect(calls.reduce((sum, call) => sum + call.bytesRead, 0)).toBe(16_384);
  });
});
