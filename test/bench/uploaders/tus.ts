import { Upload } from 'tus-js-client';
import { offerInPage } from './in-page.js';

offerInPage((files, { tusUrl: endpoint }) => {
  const send = (file: File) =>
    new Promise((onSuccess, onError) => new Upload(file, { endpoint, onSuccess, onError }).start());
  return files.map(send);
});
