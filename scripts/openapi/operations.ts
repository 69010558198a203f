import * as v from 'valibot';
import * as schemas from '../../lambda/http/schemas.js';
import { MAX_BATCH_SIZE } from '../../protocol/limits.js';
import type { ROUTES, RouteKey } from '../../protocol/routes.js';
import type { ANSWERS } from './answers.js';

const batchOf = (entry: v.GenericSchema): v.GenericSchema =>
  v.object({ uploads: v.pipe(v.array(entry), v.maxLength(MAX_BATCH_SIZE)) });

export const REQUESTS = {
  CreateRequest: schemas.CreateBody,
  SignPartsRequest: schemas.SignPartsBody,
  CompleteRequest: schemas.CompleteBody,
  BatchCreateRequest: batchOf(schemas.CreateBody),
  BatchCompleteRequest: batchOf(schemas.BatchCompleteEntry),
  TicketRequest: schemas.TicketBody,
} as const;

export interface Operation {
  id: string;
  summary: string;
  body?: keyof typeof REQUESTS | 'form' | 'file';
  query?: v.GenericSchema;
  /** By status: what it means, and the body if there is one. */
  answers: Record<number, [meaning: string, body?: keyof typeof ANSWERS]>;
}

/** Companion's routes and tus are specified by their own projects. */
type DescribedRoute = Exclude<RouteKey, (typeof ROUTES)['Companion' | 'CompanionComplete' | 'Tus'][number]>;

const RELAYED: Operation['answers'] = { 200: ['Ready. The first file, and all of them in uploads.', 'FormUploads'] };

export const OPERATIONS: Record<DescribedRoute, Operation> = {
  'POST /uploads': {
    id: 'createUpload',
    summary: 'Start an upload',
    body: 'CreateRequest',
    answers: { 201: ['With targets for the parts asked for, or for its one request.', 'CreatedUpload'] },
  },
  'POST /uploads/{id}/parts': {
    id: 'signParts',
    summary: 'Sign parts',
    body: 'SignPartsRequest',
    answers: { 200: ['A target for each part.', 'SignedParts'] },
  },
  'GET /uploads/{id}/parts': {
    id: 'listParts',
    summary: 'List the parts that have arrived',
    query: schemas.CursorQuery,
    answers: { 200: ['One page.', 'PartPage'] },
  },
  'POST /uploads/{id}/complete': {
    id: 'completeUpload',
    summary: 'Verify the bytes and make them permanent; can be repeated',
    body: 'CompleteRequest',
    answers: { 200: ['Ready.', 'Upload'], 202: ['Processing. Ask again after Retry-After.', 'Upload'] },
  },
  'DELETE /uploads/{id}': {
    id: 'abortUpload',
    summary: 'Abort an upload that has not been completed',
    answers: { 204: ['Aborted, now or before.'] },
  },
  'GET /uploads/{id}': { id: 'getUpload', summary: 'Read an upload', answers: { 200: ['The upload.', 'Upload'] } },
  'GET /uploads': {
    id: 'listUploads',
    summary: "List the caller's uploads, newest first",
    query: schemas.ListQuery,
    answers: { 200: ['One page. It may be short, or empty, and still have a cursor.', 'UploadPage'] },
  },
  'GET /uploads/{id}/file': {
    id: 'downloadFile',
    summary: 'Download a ready file',
    answers: { 302: ['Location is a signed download.'] },
  },
  'DELETE /uploads/{id}/file': {
    id: 'deleteFile',
    summary: 'Delete a ready file',
    answers: { 204: ['Deleted, now or before.'] },
  },
  'POST /uploads/{id}/claim': {
    id: 'claimFile',
    summary: 'Keep a ready file from being deleted as unclaimed',
    answers: { 200: ['Claimed, now or before.', 'Upload'] },
  },
  'POST /batch/create': {
    id: 'createUploads',
    summary: 'Start several uploads',
    body: 'BatchCreateRequest',
    answers: { 200: ['A result for each entry, in order.', 'BatchCreated'] },
  },
  'POST /batch/complete': {
    id: 'completeUploads',
    summary: 'Complete several uploads',
    body: 'BatchCompleteRequest',
    answers: { 200: ['A result for each entry, in order. An upload may still be processing.', 'BatchCompleted'] },
  },
  'GET /usage': { id: 'getUsage', summary: "Read the caller's usage", answers: { 200: ['In bytes.', 'Usage'] } },
  'GET /kinds': {
    id: 'listKinds',
    summary: 'Read what may be uploaded',
    answers: { 200: ['The kinds, each with its limits.', 'KindList'] },
  },
  'GET /tickets': {
    id: 'listTickets',
    summary: "List the caller's upload links that still work",
    query: schemas.CursorQuery,
    answers: { 200: ['One page, without secrets.', 'TicketList'] },
  },
  'POST /tickets': {
    id: 'issueTicket',
    summary: 'Issue an upload link',
    body: 'TicketRequest',
    answers: { 201: ['The only time that the endpoint is shown.', 'Ticket'] },
  },
  'DELETE /tickets/{id}': { id: 'revokeTicket', summary: 'Revoke an upload link', answers: { 204: ['Revoked.'] } },
  'POST /form': { id: 'postForm', summary: 'Upload small files as a form', body: 'form', answers: RELAYED },
  'PUT /form': {
    id: 'putFile',
    summary: 'Upload one small file as the body',
    query: v.object({ filename: v.optional(v.string()) }),
    body: 'file',
    answers: RELAYED,
  },
  'PUT /form/{filename}': {
    id: 'putNamedFile',
    summary: 'Upload one small file as the body',
    body: 'file',
    answers: RELAYED,
  },
};
