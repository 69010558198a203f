import { fileSource, UploadClient } from '../../../client/node/index.js';
import { offerInNode } from './in-node.js';

offerInNode((paths, { apiUrl, token }) => {
  const client = new UploadClient({ endpoint: apiUrl, token });
  return paths.map(async (path) => client.upload(await fileSource(path)).done);
});
