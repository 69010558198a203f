import { Upload } from 'tus-js-client';
import { offerInPage } from './in-page.js';

offerInPage((files, { apiUrl, token }) => {
  const options = { endpoint: `${apiUrl}/tus`, headers: { authorization: `Bearer ${token}` } };
  return files.map(
    (file) => new Promise((onSuccess, onError) => new Upload(file, { ...options, onSuccess, onError }).start()),
  );
});
