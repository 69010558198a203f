import AwsS3 from '@uppy/aws-s3';
import Uppy from '@uppy/core';
import { offerInPage } from './in-page.js';

offerInPage((files, { companionUrl }) => {
  const option = Uppy.VERSION.startsWith('5.') ? 'endpoint' : 'companionEndpoint';
  const uppy = new Uppy().use(AwsS3, { [option]: companionUrl });
  uppy.addFiles(files.map((data) => ({ name: data.name, type: data.type, data })));
  const waiting = new Map();
  const results = uppy
    .getFiles()
    .map(({ id }) => new Promise((resolve, reject) => waiting.set(id, { resolve, reject })));
  uppy.on('upload-success', ({ id }) => waiting.get(id).resolve());
  uppy.on('upload-error', ({ id }, error) => waiting.get(id).reject(error));
  uppy.upload();
  return results;
});
