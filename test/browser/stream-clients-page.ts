import Uppy from '@uppy/core';
import Tus from '@uppy/tus';
import XhrUpload from '@uppy/xhr-upload';

const input = Object.assign(document.createElement('input'), { type: 'file' });
document.body.append(input);

/** Uploads the picked file, and resolves with the errors. */
async function uploadWith(plugin, options) {
  const uppy = new Uppy().use({ Tus, XhrUpload }[plugin], options);
  uppy.addFile({ name: input.files[0].name, data: input.files[0] });
  return (await uppy.upload()).failed.map(({ error }) => error);
}

Object.assign(window, { uploadWith });
