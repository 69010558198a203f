import { startCeph } from './cluster.js';

export default async function setup(project) {
  const { access, stop } = await startCeph();
  project.provide('store', { name: 'ceph', access });
  return stop;
}
