import { startMinio } from './servers/conda-servers.js';

export default async function setup(project) {
  const { access, stop } = await startMinio();
  project.provide('store', { name: 'minio', access });
  return stop;
}
