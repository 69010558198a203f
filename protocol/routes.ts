import type { Dialect } from './backend.js';

/** Each function's construct id, and its entry file in `lambda/handlers/`. */
export const FUNCTIONS = {
  Create: 'create',
  SignParts: 'sign-parts',
  ListParts: 'list-parts',
  Complete: 'complete',
  Abort: 'abort',
  Read: 'read',
  File: 'file',
  Claim: 'claim',
  Tickets: 'tickets',
  Manage: 'manage',
  Companion: 'companion',
  CompanionComplete: 'companion-complete',
  Tus: 'tus',
  Form: 'form',
  Completion: 'completion',
  Sweep: 'sweep',
} as const;
export type FunctionId = keyof typeof FUNCTIONS;

/** The functions that exist only while a protocol, or tickets, are switched on. */
export const FEATURE_OF: Partial<Record<FunctionId, Dialect | 'tickets'>> = {
  Tickets: 'tickets',
  Companion: 'companion',
  CompanionComplete: 'companion',
  Tus: 'tus',
  Form: 'form',
};

export const ROUTES = {
  Create: ['POST /uploads', 'POST /batch/create'],
  SignParts: ['POST /uploads/{id}/parts'],
  ListParts: ['GET /uploads/{id}/parts'],
  Complete: ['POST /uploads/{id}/complete', 'POST /batch/complete'],
  Abort: ['DELETE /uploads/{id}'],
  Read: ['GET /uploads', 'GET /uploads/{id}', 'GET /usage', 'GET /kinds'],
  File: ['GET /uploads/{id}/file', 'DELETE /uploads/{id}/file'],
  Claim: ['POST /uploads/{id}/claim'],
  Tickets: ['POST /tickets', 'GET /tickets', 'DELETE /tickets/{id}'],
  Companion: [
    'GET /s3/params',
    'POST /s3/params',
    'POST /s3/multipart',
    'GET /s3/multipart/{id}',
    'GET /s3/multipart/{id}/batch',
    'GET /s3/multipart/{id}/{partNumber}',
    'DELETE /s3/multipart/{id}',
  ],
  CompanionComplete: ['POST /s3/multipart/{id}/complete'],
  // API Gateway takes no route that ends in a slash, but a greedy variable catches `/tus/`.
  Tus: [
    'OPTIONS /tus',
    'POST /tus',
    'OPTIONS /tus/{id+}',
    'HEAD /tus/{id+}',
    'PATCH /tus/{id+}',
    'POST /tus/{id+}',
    'GET /tus/{id+}',
    'DELETE /tus/{id+}',
  ],
  Form: ['POST /form', 'PUT /form', 'PUT /form/{filename}'],
} as const satisfies Partial<Record<FunctionId, readonly string[]>>;
export type RouteKey = (typeof ROUTES)[keyof typeof ROUTES][number];

/** Routes are served a second time under this prefix, where the function checks the ticket in place of a token. */
export const TICKET_PREFIX = '/t/{ticket}';
/** These have no twin under a ticket. */
export const OWNER_ONLY_ROUTES: readonly RouteKey[] = [
  'GET /usage',
  'POST /tickets',
  'GET /tickets',
  'DELETE /tickets/{id}',
];
/** They tell only what the tus server can do, and an authorizer on OPTIONS would refuse CORS preflights. */
export const OPEN_ROUTES: readonly RouteKey[] = ['OPTIONS /tus', 'OPTIONS /tus/{id+}'];

/** API Gateway drops a function's own CORS headers, so every header that a page must read is listed here. */
export const EXPOSED_HEADERS: readonly string[] = [
  'Location',
  'Retry-After',
  'Tus-Checksum-Algorithm',
  'Tus-Extension',
  'Tus-Max-Size',
  'Tus-Resumable',
  'Tus-Version',
  'Upload-Concat',
  'Upload-Defer-Length',
  'Upload-Expires',
  'Upload-File-Url',
  'Upload-Length',
  'Upload-Metadata',
  'Upload-Offset',
];
