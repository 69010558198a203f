import { UploadsBackend } from 'direct-uploads-client/backend';

export type Kind = 'avatar' | 'attachment' | 'video';

export const uploads = new UploadsBackend<Kind>({ functionName: process.env.DIRECT_UPLOADS_MANAGE_FUNCTION });
