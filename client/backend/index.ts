export type { DownloadUrl, OwnedUpload } from '../../protocol/manage.js';
export type { ListedTicket, Ticket, TicketList, TicketRequest, Usage } from '../../protocol/wire.js';
export { UploadError, type UploadErrorCode } from '../errors.js';
export type { BackendOptions, BackendUploadOptions, LambdaSender, LambdaSettings } from './types.js';
export { UploadsBackend } from './uploads-backend.js';
