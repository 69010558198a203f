export * from './backend.js';
export * from './errors.js';
export * from './limits.js';
export * from './manage.js';
export * from './parts.js';
export * from './wire.js';
