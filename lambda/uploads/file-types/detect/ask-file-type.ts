import { fileTypeFromTokenizer } from 'file-type/core';
import { AbstractTokenizer, EndOfStreamError, type IFileInfo, type IReadChunkOptions } from 'strtok3/core';
import { essenceOf } from '../../../../protocol/type-rules.js';
import { type FileReader, Unreadable } from './file-reader.js';

/** Shows file-type the file from `offset` on. */
class RangeTokenizer extends AbstractTokenizer {
  readonly fileInfo: IFileInfo;
  /** A failure of the storage. file-type swallows some errors, and this one must not pass for an odd file. */
  failure?: unknown;

  constructor(
    private readonly file: FileReader,
    private readonly offset: number,
  ) {
    super();
    this.fileInfo = { size: file.size - offset };
  }

  supportsRandomAccess(): boolean {
    return true;
  }

  async peekBuffer(target: Uint8Array, options?: IReadChunkOptions): Promise<number> {
    const { position, length, mayBeLess } = this.normalizeOptions(target, options);
    const bytes = await this.file.read(this.offset + position, length).catch((error: unknown) => {
      if (!(error instanceof Unreadable)) this.failure = error;
      throw new EndOfStreamError();
    });
    if (bytes.length < length && !mayBeLess) throw new EndOfStreamError();
    target.set(bytes);
    return bytes.length;
  }

  async readBuffer(target: Uint8Array, options?: IReadChunkOptions): Promise<number> {
    const length = await this.peekBuffer(target, options);
    this.position = (options?.position ?? this.position) + length;
    return length;
  }
}

/** By extension, where file-type's name for a format is another format's elsewhere. */
export const RENAMED: Record<string, string> = {
  pst: 'application/vnd.ms-outlook-pst',
  vsdx: 'application/vnd.ms-visio.drawing',
};

export async function askFileType(file: FileReader, offset = 0): Promise<string | undefined> {
  const tokenizer = new RangeTokenizer(file, offset);
  // The library throws on some damaged files.
  const found = await fileTypeFromTokenizer(tokenizer).catch(() => undefined);
  if (tokenizer.failure) throw tokenizer.failure;
  return found && (RENAMED[found.ext] ?? essenceOf(found.mime));
}
