import { isUtf8 } from 'node:buffer';
import { invalid, quoted } from '../../../protocol/refusal.js';

/** Text whose charset may be named only later in the form. */
export interface EncodedText {
  bytes: Buffer;
  /** Named for this very text, so it holds even if the bytes would pass for UTF-8. */
  charset?: string;
}

const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|\\\\|[^"])*)"|([^;]*))/g;

/** A header's parameters by lower-case name. A backslash that escapes nothing stays, as in a Windows path. */
export function parametersOf(header: string | undefined): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = '', inQuotes, bare = ''] of header?.matchAll(PARAMETER) ?? []) {
    parameters.set(name.toLowerCase(), inQuotes?.replace(/\\(["\\])/g, '$1') ?? bare.replace(/[ \t]+$/, ''));
  }
  return parameters;
}

function unescapeBytes(text: string, escapes: RegExp): Buffer {
  const unescaped = text.replace(escapes, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(unescaped, 'latin1');
}

/** A parameter such as `filename`, or its RFC 8187 form `filename*=charset'language'bytes`. */
export function textParameter(parameters: Map<string, string>, name: string): EncodedText | undefined {
  const [, charset, escaped] = /^([^']*)'[^']*'(.*)$/.exec(parameters.get(`${name}*`) ?? '') ?? [];
  if (escaped !== undefined) return { bytes: unescapeBytes(escaped, /%([\da-f]{2})/gi), charset: charset || undefined };
  const plain = parameters.get(name) ?? parameters.get(`${name}*`);
  // Browsers escape these three in a name, and nothing else.
  return plain === undefined ? undefined : { bytes: unescapeBytes(plain, /%(22|0D|0A)/g) };
}

/** Some clients label a form Latin-1 and write UTF-8 all the same, so `fallback` is only for what is not UTF-8. */
export function decodeText({ bytes, charset }: EncodedText, fallback: string | undefined, what: string): string {
  if (charset === undefined && isUtf8(bytes)) return bytes.toString();
  const label = charset ?? fallback ?? 'UTF-8';
  try {
    return new TextDecoder(label, { fatal: true }).decode(bytes);
  } catch {
    const cure = 'Send the form as UTF-8, or name its charset in Content-Type or in a field called _charset_.';
    throw invalid(`${what} cannot be read in the charset ${quoted(label)}. ${cure}`);
  }
}
