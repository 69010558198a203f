import contentDisposition from 'content-disposition';
import type { ServiceConfig } from '../../../protocol/deployment.js';
import { baseName } from '../../../protocol/text.js';
import { essenceOf, matchesType, SAFE_INLINE_TYPES } from '../../../protocol/type-rules.js';
import type { BasicContext, ObjectHeaders } from './ports.js';
import type { BaseRecord, Ready } from './record.js';

/** S3 keeps 2 KB of such headers, and each byte of a name can take three. No file system takes a longer name. */
const MAX_STORED_NAME_BYTES = 255;

function isShownInline(config: ServiceConfig, contentType: string): boolean {
  // A browser takes the last of several types, so `image/png; a=b, text/html` would run as a page.
  const namesOneType = contentType.indexOf('/') === contentType.lastIndexOf('/');
  return (
    namesOneType &&
    SAFE_INLINE_TYPES.includes(essenceOf(contentType)) &&
    config.inlineTypes.some((rule) => matchesType(rule, contentType))
  );
}

function shorten(name: string): string {
  if (Buffer.byteLength(name) <= MAX_STORED_NAME_BYTES) return name;
  const characters = [...name];
  return `${characters.slice(0, 50).join('')}…${characters.slice(-12).join('')}`;
}

function dispositionFor(config: ServiceConfig, record: BaseRecord, name: string): string {
  const type = isShownInline(config, record.contentType) ? 'inline' : 'attachment';
  return contentDisposition(name, { type, fallback: shorten(name).replace(/[^ -~]|["%]/gu, '_') });
}

function downloadName(record: BaseRecord): string {
  return baseName(record.filename) || 'file';
}

/** Stored with the file, so that they also hold behind a CDN. */
export function headersFor(config: ServiceConfig, record: BaseRecord): ObjectHeaders {
  return {
    contentType: record.contentType,
    contentDisposition: dispositionFor(config, record, shorten(downloadName(record))),
    cacheControl: config.cacheControl,
  };
}

export function signedDownloadUrl({ config, signer }: BasicContext, record: Ready): Promise<string> {
  const name = downloadName(record);
  return signer.get({
    key: record.key,
    expiresIn: config.urlExpirySeconds,
    contentDisposition: shorten(name) === name ? undefined : dispositionFor(config, record, name),
  });
}

export async function fileUrl(ctx: BasicContext, record: Ready): Promise<string> {
  const { publicBaseUrl } = ctx.config;
  if (publicBaseUrl === undefined) return signedDownloadUrl(ctx, record);
  return `${publicBaseUrl}/${record.key.split('/').map(encodeURIComponent).join('/')}`;
}
