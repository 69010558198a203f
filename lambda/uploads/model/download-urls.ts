import contentDisposition from 'content-disposition';
import { baseName } from '../../../protocol/text.js';
import { isShownInline } from '../file-types/inline-types.js';
import { rulesOf } from './kinds.js';
import type { BasicContext, Config, ObjectHeaders } from './ports.js';
import type { BaseRecord, Ready } from './record.js';

/** S3 keeps 2 KB of such headers, and each byte of a name can take three. No file system takes a longer name. */
const MAX_STORED_NAME_BYTES = 255;

function shorten(name: string): string {
  if (Buffer.byteLength(name) <= MAX_STORED_NAME_BYTES) return name;
  const characters = [...name];
  return `${characters.slice(0, 50).join('')}…${characters.slice(-12).join('')}`;
}

function dispositionFor(config: Config, record: BaseRecord, name: string): string {
  const type = isShownInline(rulesOf(config, record).inlineTypes, record.contentType) ? 'inline' : 'attachment';
  return contentDisposition(name, { type, fallback: shorten(name).replace(/[^ -~]|["%]/gu, '_') });
}

function downloadName(record: BaseRecord): string {
  return baseName(record.filename) || 'file';
}

/** Stored with the file, so that they also hold behind a CDN. */
export function headersFor(config: Config, record: BaseRecord): ObjectHeaders {
  return {
    contentType: record.contentType,
    contentDisposition: dispositionFor(config, record, shorten(downloadName(record))),
    cacheControl: rulesOf(config, record).cacheControl,
  };
}

export function signedDownloadUrl(
  { config, signer }: BasicContext,
  record: Ready,
  expiresIn: number = config.urlExpirySeconds,
): Promise<string> {
  const { key, contentType } = record;
  const name = downloadName(record);
  // Some compatible stores keep the headers that the client sent in place of ours, and would serve a page as one.
  const hasOurHeaders = !config.compatibleStore && shorten(name) === name;
  if (hasOurHeaders) return signer.get({ key, expiresIn });
  return signer.get({ key, expiresIn, contentType, contentDisposition: dispositionFor(config, record, name) });
}

export async function fileUrl(ctx: BasicContext, record: Ready): Promise<string> {
  const { publicBaseUrl, publicPrefix, kinds } = ctx.config;
  const isPublic = !kinds || (publicPrefix !== undefined && record.key.startsWith(publicPrefix));
  if (publicBaseUrl === undefined || !isPublic) return signedDownloadUrl(ctx, record);
  return `${publicBaseUrl}/${record.key.split('/').map(encodeURIComponent).join('/')}`;
}
