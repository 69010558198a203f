import { type ServiceConfig, UNATTENDED_FOLDER } from '../../../protocol/deployment.js';
import { baseName } from '../../../protocol/text.js';
import { derivedId, ID_PATTERN } from './ids.js';
import type { Multipart } from './ports.js';
import { type BaseRecord, multipartIdOf } from './record.js';

// With the prefix and the id, these stay well within S3's 1,024 bytes.
const MAX_FOLDER_LENGTH = 512;
const MAX_NAME_LENGTH = 128;

export function temporaryKey(config: ServiceConfig, { id, transfer }: Pick<BaseRecord, 'id' | 'transfer'>): string {
  const unattended = transfer.kind === 'single' && transfer.unattended;
  return `${config.tmpPrefix}${unattended ? UNATTENDED_FOLDER : 'objects/'}${id}`;
}

export function snapshotKey(config: ServiceConfig, id: string): string {
  return `${config.tmpPrefix}inspected/${id}`;
}

export function probeKey(config: ServiceConfig, id: string): string {
  return `${config.tmpPrefix}probes/${id}`;
}

export function chunkKey(config: ServiceConfig, id: string, name: string): string {
  return `${config.tmpPrefix}chunks/${id}/${name}`;
}

export function temporaryMultipart(config: ServiceConfig, record: BaseRecord): Multipart | undefined {
  const id = multipartIdOf(record);
  return id === undefined ? undefined : { key: temporaryKey(config, record), id };
}

/** The upload that a key would belong to. */
export function uploadIdIn(config: ServiceConfig, key: string): string | undefined {
  const temporary = key.startsWith(config.tmpPrefix);
  const id = temporary ? key.slice(config.tmpPrefix.length).split('/')[1] : key.split('/').at(-2);
  return id !== undefined && ID_PATTERN.test(id) ? id : undefined;
}

export function permanentKey(config: ServiceConfig, folders: string[], id: string, filename: string): string {
  const folder = folders.map(escapeFolder).join('/');
  const fitting = folder.length > MAX_FOLDER_LENGTH ? `!!${derivedId(folder)}` : folder;
  return `${config.filesPrefix}${fitting}/${id}/${safeName(filename)}`;
}

/** Its URL is shown to everybody, so it names neither the owner nor a folder. */
export function publicKey(config: ServiceConfig, id: string, filename: string): string {
  return `${config.publicPrefix}${id}/${safeName(filename)}`;
}

/** Two owners never share a folder, so access can be granted by prefix. */
function escapeFolder(name: string): string {
  return name.replace(/[^\w@.-]|(?<=^|\.)\./gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '!$&'),
  );
}

function safeName(filename: string): string {
  const plain = baseName(filename)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w.-]+/g, '_')
    .replace(/\.{2,}/g, '.');
  // Cut from the middle, to keep the extension.
  const short = plain.length > MAX_NAME_LENGTH ? `${plain.slice(0, MAX_NAME_LENGTH - 25)}_${plain.slice(-24)}` : plain;
  return short.replace(/^[.-]/, '_$&').replace(/\.$/, '') || 'file';
}
