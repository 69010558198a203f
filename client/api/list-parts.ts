import type { PartPage, StoredPart } from '../../protocol/wire.js';
import { type Api, uploadPath } from './api.js';

/** What the bucket holds of an open upload, by part number. */
export async function listParts(api: Api, id: string, signal: AbortSignal): Promise<Map<number, StoredPart>> {
  const stored = new Map<number, StoredPart>();
  for (let query = ''; ; ) {
    const page = await api.call<PartPage>('GET', uploadPath(id, `/parts${query}`), signal);
    for (const part of page.parts) stored.set(part.partNumber, part);
    if (!page.cursor) return stored;
    query = `?cursor=${encodeURIComponent(page.cursor)}`;
  }
}
