import { budgetedReader } from '../file-types/detect/file-reader.js';
import type { Context, Source } from '../model/ports.js';
import type { Processing } from '../model/record.js';
import { readSegments } from '../receiving/read-segments.js';
import { SourceChanged } from './interruptions.js';

/** Checks `allowedTypes` a second time, against the file's bytes. Returns the type to store it under. */
export async function checkContent(ctx: Context, record: Processing, source: Source): Promise<string> {
  const { typeRules, size } = record;
  if (typeRules.length === 0) return record.contentType;
  const file = budgetedReader(size, async (start, end) => {
    const bytes = await readSegments(ctx, [{ ...source, start: 0, size }], { start, end });
    if (!bytes) throw new SourceChanged();
    return bytes;
  });
  // Loaded late, so that a stack without rules does not pay for the detectors at a cold start.
  const { judgeContent } = await import('../file-types/judge-content.js');
  return judgeContent(file, record);
}
