import { ensureStatus, skipIfLimited } from './expect.js';
import { type Answer, type Api, apiAt } from './http.js';
import { digest } from './sample.js';
import { type Session, settled, type TestFile } from './session.js';
import { ensureReady, ensureSameBytes, findByName } from './steps.js';

const TUS_VERSION = { 'tus-resumable': '1.0.0' };

/** With a size and a checksum, which a stack may demand. */
export function fieldsOf({ kind, metadata }: Session, { bytes }: TestFile): Record<string, string> {
  const declared = { size: String(bytes.length), checksum: digest(bytes, 'md5') };
  return { ...(metadata as Record<string, string>), ...(kind && { kind }), ...declared };
}

export async function ensureArrived(session: Session, file: TestFile): Promise<void> {
  await ensureSameBytes(session, ensureReady(await settled(session, await findByName(session, file))), file);
}

export function tryCreateTus(session: Session, file: TestFile, origin?: string): Promise<Answer> {
  const metadata = Object.entries({ ...fieldsOf(session, file), filename: file.filename })
    .map(([name, value]) => `${name} ${Buffer.from(value).toString('base64')}`)
    .join(',');
  const headers = { ...TUS_VERSION, 'upload-length': String(file.bytes.length), 'upload-metadata': metadata };
  return session.api('POST', '/tus', { headers: { ...headers, ...(origin && { origin }) } });
}

export async function createTus(session: Session, file: TestFile, origin?: string): Promise<Answer> {
  const answer = await tryCreateTus(session, file, origin);
  ensureStatus('Creating a tus upload', skipIfLimited(answer, 'tus is'), 201);
  await findByName(session, file);
  return answer;
}

/** With `streaming`, an upload's Location lies on the web function and holds its own secret. */
export function isStreamed(created: Answer): boolean {
  return /\/u\/[^/]+\/tus\/[^/]+$/.test(created.headers.get('location') ?? '');
}

export interface TusUpload {
  patch(offset: number, body: BodyInit, signal?: AbortSignal): Promise<Answer>;
  readOffset(): Promise<number>;
}

export function tusUploadAt(session: Session, created: Answer): TusUpload {
  const [base = '', id] = (created.headers.get('location') ?? '').split(/\/tus\/(?=[^/]+$)/);
  const api: Api = isStreamed(created) ? apiAt({ apiUrl: base }) : session.api;
  return {
    patch(offset, body, signal) {
      const headers = {
        ...TUS_VERSION,
        'upload-offset': String(offset),
        'content-type': 'application/offset+octet-stream',
      };
      return api('PATCH', `/tus/${id}`, { headers, body, signal });
    },
    async readOffset() {
      const answer = await api('HEAD', `/tus/${id}`, { headers: TUS_VERSION });
      ensureStatus('HEAD', answer, 200, 204);
      return Number(answer.headers.get('upload-offset') ?? Number.NaN);
    },
  };
}
