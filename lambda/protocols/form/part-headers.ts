import { Dicer } from '@fastify/busboy';
import type { HttpRequest } from '../../http/request.js';

export interface RawPart {
  /** By lower-case name. */
  headers: Record<string, string[] | undefined>;
  blocks: Buffer[];
}

/** Busboy hides a part's Content-MD5, and says `text/plain` where a part names no type. Its splitter tells both. */
export function readRawParts({ headers, body }: HttpRequest): Promise<RawPart[]> {
  const [, inQuotes, bare = ''] = /;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(headers['content-type'] ?? '') ?? [];
  return new Promise((resolve, reject) => {
    const parts: RawPart[] = [];
    const splitter = new Dicer({ boundary: inQuotes ?? bare });
    splitter.on('part', (stream) => {
      const part: RawPart = { headers: {}, blocks: [] };
      parts.push(part);
      stream.on('header', (found: object) => Object.assign(part.headers, found));
      stream.on('data', (block: Buffer) => part.blocks.push(block)).on('error', reject);
    });
    splitter.on('error', reject).on('finish', () => resolve(parts));
    splitter.end(body);
  });
}
