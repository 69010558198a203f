import * as v from 'valibot';
import { AnyObject } from '../../lambda/http/schemas.js';
import { ERROR_STATUS, type ErrorCode, type Problem } from '../../protocol/errors.js';
import type * as wire from '../../protocol/wire.js';
import { CHECKSUM_ALGORITHMS, STATUSES } from '../../protocol/wire.js';

// The answers' types live in protocol/, which has no dependencies. `fieldsOf` makes the compiler hold these to them.

type Fields<T> = { [Name in keyof T]-?: v.GenericSchema<T[Name]> };
const fieldsOf = <T>(fields: Fields<T>): Fields<T> => fields;
const objectOf = <T>(fields: Fields<T>): v.GenericSchema<T> =>
  v.object(fields as v.ObjectEntries) as unknown as v.GenericSchema<T>;
const about = <T>(schema: v.GenericSchema<T>, description: string): v.GenericSchema<T> =>
  v.pipe(schema, v.description(description));

const text = v.string();
const whole = v.pipe(v.number(), v.integer(), v.minValue(0));
const time = v.pipe(text, v.isoTimestamp());
const texts = v.record(text, text);
const code = v.picklist(Object.keys(ERROR_STATUS) as ErrorCode[]);

const uploadFields = fieldsOf<wire.Upload>({
  id: text,
  status: v.picklist(STATUSES),
  kind: v.optional(v.string()),
  locked: v.optional(v.literal(true)),
  filename: text,
  contentType: text,
  metadata: AnyObject,
  size: v.optional(whole),
  partSize: whole,
  partCount: v.optional(whole),
  partRuns: v.optional(
    about(v.array(objectOf<wire.PartRun>({ size: whole, count: whole })), 'Where the parts were cut unevenly.'),
  ),
  createdAt: time,
  expiresAt: v.optional(about(time, 'When an unfinished upload, or an unclaimed file, is removed.')),
  key: v.optional(about(text, 'The permanent key, once ready.')),
  url: v.optional(about(text, 'Once ready: a signed download, or the stable URL of a public file.')),
  checksum: v.optional(
    objectOf<wire.Checksum>({
      algorithm: v.picklist([...CHECKSUM_ALGORITHMS, 'none']),
      value: about(text, 'Base64, followed by -N for sha256-parts.'),
      verified: v.boolean(),
    }),
  ),
  error: v.optional(about(v.object({ code, message: text }), 'Once rejected or failed.')),
});

const Upload = objectOf<wire.Upload>(uploadFields);
const Target = objectOf<wire.Target>({
  partNumber: whole,
  method: about(v.picklist(['PUT', 'POST']), 'PUT: the bytes, with headers. POST: a form of fields, then file.'),
  url: text,
  alternateUrl: v.optional(v.string()),
  headers: v.optional(texts),
  fields: v.optional(texts),
  expiresIn: about(whole, 'Seconds from this answer.'),
});
const CreatedUpload = objectOf<wire.CreatedUpload>({ ...uploadFields, parts: v.array(Target) });
const ProblemBody = objectOf<Problem>({
  type: text,
  title: text,
  status: whole,
  code,
  detail: text,
  message: about(text, 'The same as detail.'),
  missingParts: v.optional(v.array(whole)),
  retryAfter: v.optional(about(whole, 'Seconds.')),
});
const resultsOf = (upload: v.GenericSchema): v.GenericSchema =>
  v.object({ results: v.array(v.union([v.object({ upload }), v.object({ error: ProblemBody })])) });

const FileLimits = objectOf<wire.FileLimits>({
  allowedTypes: v.optional(v.array(text)),
  minFileSize: whole,
  maxFileSize: whole,
});
const ListedTicket = objectOf<wire.ListedTicket>({
  id: text,
  expiresAt: time,
  name: v.optional(text),
  kind: v.optional(text),
  maxFileSize: v.optional(whole),
  maxFiles: v.optional(whole),
  allowedTypes: v.optional(v.array(text)),
  metadata: v.optional(AnyObject),
});

export const ANSWERS = {
  Upload,
  Target,
  CreatedUpload,
  SignedParts: objectOf<wire.SignedParts>({ parts: v.array(Target) }),
  PartPage: objectOf<wire.PartPage>({
    parts: v.array(objectOf<wire.StoredPart>({ partNumber: whole, size: whole, etag: text, sha256: v.optional(text) })),
    cursor: v.optional(text),
  }),
  UploadPage: objectOf<wire.UploadPage>({ uploads: v.array(Upload), cursor: v.optional(text) }),
  BatchCreated: resultsOf(CreatedUpload),
  BatchCompleted: resultsOf(Upload),
  Usage: objectOf<wire.Usage>({ usedBytes: whole, quotaBytes: v.optional(whole) }),
  Ticket: objectOf<wire.Ticket>({
    id: text,
    streamEndpoint: v.optional(v.string()),
    endpoint: about(text, 'Holds the secret.'),
    expiresAt: time,
  }),
  TicketList: objectOf<wire.TicketList>({ tickets: v.array(ListedTicket), cursor: v.optional(text) }),
  KindList: objectOf<wire.KindList>({
    kinds: v.record(text, FileLimits),
    defaultKind: v.optional(text),
    limits: v.optional(about(FileLimits, 'Of every upload, where there are no kinds.')),
    hasPolicy: v.optional(v.literal(true)),
  }),
  FormUploads: v.object({ ...uploadFields, uploads: v.array(Upload) }),
  Problem: ProblemBody,
  GatewayError: about(v.object({ message: text }), "API Gateway's own refusal, before any function has run."),
} as const;
