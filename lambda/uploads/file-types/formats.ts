import { baseName } from '../../../protocol/text.js';
import { essenceOf } from '../../../protocol/type-rules.js';
import { FORMAT_TABLE } from './format-table.js';

export interface Format {
  /** The name that its files are stored under. */
  type: string;
  extensions: string[];
  /** The format that its files are also written in: a zip for a `.docx`, text for a CSV. */
  container?: string;
  /** The content check recognises its files, so bytes that were not recognised as it are something else. */
  isDetected: boolean;
}

/** What a type's name says of its bytes, whether or not it is in the table. */
function impliedContainer(type: string): string | undefined {
  const suffix = /\+(xml|json|zip|gzip)$/.exec(type)?.[1];
  if (suffix) return `application/${suffix}`;
  return type.startsWith('text/') && type !== 'text/plain' ? 'text/plain' : undefined;
}

interface Index {
  byName: Map<string, Format>;
  byExtension: Map<string, Format[]>;
  registeredAliases: Set<string>;
}

function readTable(): Index {
  const byName = new Map<string, Format>();
  const byExtension = new Map<string, Format[]>();
  const registeredAliases = new Set<string>();
  for (const row of FORMAT_TABLE.split('\n')) {
    const [name = '', extensions = '', container, aliases] = row.split('|');
    const type = name.replace('!', '');
    const format: Format = {
      type,
      extensions: [],
      container: container || impliedContainer(type),
      isDetected: name !== type,
    };
    byName.set(type, format);
    for (const alias of aliases?.split(' ') ?? []) {
      byName.set(alias.replace('=', ''), format);
      if (alias.startsWith('=')) registeredAliases.add(alias.slice(1));
    }
    for (const listed of extensions.split(' ').filter(Boolean)) {
      const extension = listed.replace('?', '');
      const others = byExtension.get(extension) ?? [];
      format.extensions.push(extension);
      byExtension.set(extension, extension === listed ? [format, ...others] : [...others, format]);
    }
  }
  return { byName, byExtension, registeredAliases };
}

let built: Index | undefined;

/** Built on first use, so that a function that never asks pays nothing at a cold start. */
function index(): Index {
  built ??= readTable();
  return built;
}

/** Programs make up names from an extension, as in `video/mov` and `application/x-docx`. */
function formatOfMadeUpName(type: string): Format | undefined {
  const [family, subtype = ''] = type.split('/');
  return index()
    .byExtension.get(subtype.replace(/^x-/, ''))
    ?.find((format) => format.type.startsWith(`${family}/`));
}

/** The format that a content type names. A type that is not in the table is a format of its own. */
export function formatOf(contentType: string): Format {
  const type = essenceOf(contentType);
  const { byName } = index();
  const known = byName.get(type) ?? byName.get(type.replace('/x-', '/')) ?? formatOfMadeUpName(type);
  return known ?? { type, extensions: [], container: impliedContainer(type), isDetected: false };
}

/** The formats that a file of this name may be in, the likeliest first. */
export function formatsOfName(filename: string): Format[] {
  const extension = /\.([^.]+)$/.exec(baseName(filename))?.[1];
  return index().byExtension.get(extension?.trim().toLowerCase() ?? '') ?? [];
}

/** The format, then its container, and so on outwards. */
export function withContainers(format: Format): Format[] {
  return format.container ? [format, ...withContainers(formatOf(format.container))] : [format];
}

/** Replaces an unofficial name such as `image/jpg`, and keeps the parameters. */
export function standardName(contentType: string, filename: string): string {
  const type = essenceOf(contentType);
  const format = formatOf(type);
  const { byName, registeredAliases } = index();
  // A name that only looks made up may be somebody's own, so the file's name has to agree.
  const isAlias = byName.has(type) ? !registeredAliases.has(type) : formatsOfName(filename).includes(format);
  return isAlias ? format.type + contentType.slice(type.length) : contentType;
}

/** Whether a rule such as `image/*` or `application/zip` covers the type, under any name of either. */
export function coversType(rule: string, contentType: string): boolean {
  if (rule.startsWith('.')) return false;
  if (rule.endsWith('/*')) return essenceOf(contentType).startsWith(rule.slice(0, -1));
  return formatOf(rule).type === formatOf(contentType).type;
}
