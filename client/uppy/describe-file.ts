import type { Body, Meta, UppyFile } from '@uppy/core';
import type { UploadOptions } from '../types.js';

/** What Uppy calls a file whose type it does not know. The service knows more extensions. */
const UNKNOWN_TYPE = 'application/octet-stream';

/** The name, type and metadata to declare for one of Uppy's files. */
export function describeFile<M extends Meta, B extends Body>(
  file: UppyFile<M, B>,
  allowedMetaFields: string[] | boolean = true,
): UploadOptions {
  const allowed = (name: string): boolean =>
    Array.isArray(allowedMetaFields) ? allowedMetaFields.includes(name) : allowedMetaFields;
  const fields = Object.entries(file.meta).filter(([name, value]) => allowed(name) && value !== null);
  return {
    // The Dashboard's editor renames a file in `meta` only.
    filename: file.meta.name || file.name,
    contentType: file.type === UNKNOWN_TYPE ? undefined : file.type,
    metadata: Object.fromEntries(fields),
  };
}

export type KindOption<Kind extends string = string> = Kind | ((file: UppyFile<Meta, Body>) => Kind | undefined);

/** Without the option, `meta.kind` names it, as it does for Uppy's own uploaders. */
export function kindOf<M extends Meta, B extends Body>(file: UppyFile<M, B>, option?: KindOption): string | undefined {
  const kind = typeof option === 'function' ? option(file) : (option ?? file.meta.kind);
  return typeof kind === 'string' ? kind : undefined;
}
