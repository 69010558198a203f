import { printable } from '../../../protocol/text.js';
import { formatSize } from '../../../protocol/units.js';
import type { Checksum, Status, Upload } from '../../../protocol/wire.js';
import { labelOf } from '../listing.js';
import { element } from './dom.js';

export interface RowActions {
  download(upload: Upload, event: MouseEvent): void;
  remove(upload: Upload): void;
}

export const STATUS_NAMES: Record<Status, string> = {
  ready: 'Ready',
  uploading: 'Uploading',
  processing: 'Verifying',
  rejected: 'Rejected',
  failed: 'Failed',
  aborted: 'Aborted',
  expired: 'Expired',
  deleted: 'Deleted',
};

const ALGORITHM_NAMES = { sha256: 'SHA-256', 'sha256-parts': 'SHA-256 by parts', sha1: 'SHA-1', md5: 'MD5' };
const REMOVABLE: Status[] = ['ready', 'uploading', 'failed'];

/** A whole file's digest in hex, as sha256sum prints it. */
function digestText({ algorithm, value }: Checksum): string {
  if (algorithm === 'sha256-parts') return value;
  return Array.from(atob(value), (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0')).join('');
}

function checksumOf({ status, checksum }: Upload): (Node | string)[] {
  if (status !== 'ready') return [];
  if (!checksum?.verified || checksum.algorithm === 'none') return [element('small', '', 'None was given')];
  const digest = element('code', '', digestText(checksum));
  digest.title = digestText(checksum);
  return [element('span', 'verified', `${ALGORITHM_NAMES[checksum.algorithm]} verified`), digest];
}

/** A private file's URL is signed. */
function isPublic({ url }: Upload): boolean {
  return url !== undefined && !new URL(url).searchParams.has('X-Amz-Signature');
}

function thumbnailOf(upload: Upload): Node[] {
  if (!isPublic(upload) || !upload.contentType.startsWith('image/')) return [];
  const image = Object.assign(element('img', 'thumbnail'), { alt: '', loading: 'lazy', src: upload.url });
  // The browser cannot draw every image type.
  image.addEventListener('error', () => image.remove());
  return [image];
}

function actionsOf(upload: Upload, label: string, actions: RowActions): Node[] {
  const controls: HTMLElement[] = [];
  if (upload.url) {
    const link = element('a', 'download', isPublic(upload) ? 'Open' : 'Download');
    if (isPublic(upload)) link.target = '_blank';
    link.href = upload.url;
    link.addEventListener('click', (event) => actions.download(upload, event));
    controls.push(link);
  }
  if (REMOVABLE.includes(upload.status)) {
    const button = element('button', 'delete', 'Delete');
    button.addEventListener('click', () => actions.remove(upload));
    controls.push(button);
  }
  for (const control of controls) control.setAttribute('aria-label', `${control.textContent} ${label}`);
  return controls;
}

export function renderRow(upload: Upload, actions: RowActions): HTMLTableRowElement {
  const { status, size, error } = upload;
  const label = printable(labelOf(upload));
  const created = new Date(upload.createdAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  const details = [upload.kind, isPublic(upload) && 'public', created].filter(Boolean).join(' · ');
  const note = error ? element('small', 'reason', printable(error.message)) : element('small', '', details);
  return element(
    'tr',
    '',
    element('td', 'name', ...thumbnailOf(upload), element('bdi', '', label), note),
    element('td', 'size', size === undefined ? '' : formatSize(size)),
    element('td', 'status', element('span', `badge ${status}`, STATUS_NAMES[status])),
    element('td', 'checksum', ...checksumOf(upload)),
    element('td', 'actions', ...actionsOf(upload, label, actions)),
  );
}
