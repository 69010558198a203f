import { UploadClient } from '../../../client/index.js';
import { offerInPage } from './in-page.js';

offerInPage((files, { apiUrl, token }) => {
  const client = new UploadClient({ endpoint: apiUrl, token });
  return files.map((file) => client.upload(file).done);
});
