export type {
  ClaimCall,
  Dialect,
  InspectDecision,
  InspectHandler,
  InspectRequest,
  IssueTicketCall,
  PolicyAllow,
  PolicyDecision,
  PolicyDeny,
  PolicyHandler,
  PolicyRequest,
  RevokeTicketCall,
  UploadDeletedDetail,
  UploadEventDetail,
  UploadExpiredDetail,
  UploadReadyDetail,
  UploadRejectedDetail,
} from '../protocol/backend.js';
export type { ManageCall, OwnedUpload } from '../protocol/manage.js';
export { DirectUploads } from './direct-uploads.js';
export type { UploadFunctions } from './functions.js';
export type { UploadAlarms } from './monitoring.js';
export type { CompatibleStore, DirectUploadsProps } from './props.js';
export { SettingsError } from './settings/faults.js';
export { DirectUploadsStack, type DirectUploadsStackProps } from './stack.js';
export type { UploadKind } from './upload-kind.js';
