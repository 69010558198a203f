import { invalid, quoted } from '../../../protocol/refusal.js';
import type { CreateRequest, Metadata } from '../../../protocol/wire.js';
import { readJsonOrForm } from '../../http/body.js';
import { parse } from '../../http/parse.js';
import type { HttpRequest } from '../../http/request.js';
import { AnyObject } from '../../http/schemas.js';
import type { Context } from '../../uploads/model/ports.js';
import { firstText, knownType, readDeclarations, readKind } from '../declarations.js';

/** Splits `metadata[colour]=red` from the other parameters. */
function fromParameters(parameters: URLSearchParams): Metadata {
  const fields: [string, string][] = [];
  const metadata: [string, string][] = [];
  for (const [name, value] of parameters) {
    const key = /^metadata\[(.+)\]$/s.exec(name)?.[1];
    if (key === undefined) fields.push([name, value]);
    else metadata.push([key, value]);
  }
  return { ...Object.fromEntries(fields), metadata: Object.fromEntries(metadata) };
}

function fromBody(request: HttpRequest): Metadata {
  const body = readJsonOrForm(request);
  return body instanceof URLSearchParams ? fromParameters(body) : parse(AnyObject, body);
}

function metadataIn({ metadata }: Metadata): Metadata {
  if (metadata === undefined || metadata === null) return {};
  if (typeof metadata === 'object' && !Array.isArray(metadata)) return metadata as Metadata;
  throw invalid(`metadata must be an object; received ${quoted(metadata)}.`);
}

/** The file as Uppy and its relatives describe it: in the query, as JSON or as a form. */
export function describeFile({ config }: Context, request: HttpRequest): CreateRequest {
  const query = fromParameters(request.query);
  const body = fromBody(request);
  const fields = { ...query, ...body };
  const metadata = { ...metadataIn(query), ...metadataIn(body) };
  const filename = firstText(fields.filename, fields.file_name, metadata.name);
  if (filename === undefined) throw invalid('filename is required, as a string.');
  return {
    filename,
    contentType: knownType(fields.type, fields.content_type, fields.contentType),
    metadata: typeof fields.field === 'string' ? { field: fields.field, ...metadata } : metadata,
    kind: readKind(config, query, body, metadata),
    ...readDeclarations(query, body, metadata),
  };
}
