import { UploadError } from '../index.js';

export interface ChosenFile {
  file: File;
  /** Its path, if it came in a folder. */
  name: string;
  /** For an entry of a folder that the browser could not open. */
  error?: UploadError;
}

/** What file managers leave in folders. */
const SYSTEM_FILE = /^(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

export function toChosenFile(file: File): ChosenFile {
  return { file, name: file.webkitRelativePath || file.name };
}

async function readEntry(entry: FileSystemEntry): Promise<ChosenFile[]> {
  const name = entry.fullPath.slice(1);
  try {
    if (entry.isFile) {
      return [
        { name, file: await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)) },
      ];
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const children: FileSystemEntry[] = [];
    // Chromium gives 100 entries at a time.
    for (let batch: FileSystemEntry[] | undefined; batch?.length !== 0; children.push(...batch)) {
      batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    }
    return (await Promise.all(children.filter((child) => !SYSTEM_FILE.test(child.name)).map(readEntry))).flat();
  } catch (cause) {
    return [{ name, file: new File([], name), error: new UploadError('source_unreadable', (cause as Error).message) }];
  }
}

/** The files of a drop or a paste. Call it during the event, after which the browser empties the transfer. */
export async function readTransfer({ items }: DataTransfer): Promise<ChosenFile[]> {
  const groups = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (entry?.isDirectory) return readEntry(entry);
    return file ? [toChosenFile(file)] : [];
  });
  return (await Promise.all(groups)).flat();
}
