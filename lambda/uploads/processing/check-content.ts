import { quoted, Refusal } from '../../../protocol/refusal.js';
import type { Context, Source } from '../model/ports.js';
import type { Processing } from '../model/record.js';
import { readSegments } from '../receiving/read-segments.js';
import { SourceChanged } from './interruptions.js';

const SAMPLE_BYTES = 16_384;

/** Checks `allowedTypes` a second time, against the file's bytes. Returns the type to store it under. */
export async function checkContent(ctx: Context, record: Processing, source: Source): Promise<string> {
  const { typeRules, size } = record;
  if (typeRules.length === 0) return record.contentType;
  const sample = await readSegments(ctx, [{ ...source, start: 0, size }], {
    start: 0,
    end: Math.min(size, SAMPLE_BYTES),
  });
  if (!sample) throw new SourceChanged();
  const { disallowedContent } = await import('../file-types/sniff.js');
  for (const rules of typeRules) {
    const content = await disallowedContent(rules, record, sample);
    if (content === undefined) continue;
    const message = `${quoted(record.filename)} holds ${content}, which is not allowed. Allowed: ${rules.join(', ')}.`;
    throw new Refusal('type_not_allowed', message);
  }
  return record.contentType;
}
