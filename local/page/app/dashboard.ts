import Uppy from '@uppy/core';
import Dashboard from '@uppy/dashboard';
import type { ClientOptions } from '../../../client/index.js';
import DirectUploads from '../../../client/uppy/index.js';
import { printable } from '../../../protocol/text.js';
import { byId, element } from './dom.js';
import { explain } from './problem.js';

const HEIGHT = 320;
const MAX_FAILURES = 5;

/** The Dashboard escapes markup but obeys direction marks, with which "gpj.exe" passes for "exe.jpg". */
function spellOutDirectionMarks(root: HTMLElement): void {
  function spellOut(start: Node): void {
    const walker = document.createTreeWalker(start, NodeFilter.SHOW_TEXT);
    for (let node: Node | null = start; node; node = walker.nextNode()) {
      if (!(node instanceof Text)) continue;
      const spelled = node.data.replace(/\p{Bidi_Control}/gu, printable);
      if (spelled !== node.data) node.data = spelled;
    }
  }
  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      if (type === 'characterData') spellOut(target);
      else addedNodes.forEach(spellOut);
    }
  }).observe(root, { subtree: true, childList: true, characterData: true });
}

/** The Dashboard keeps a failure's reason behind a button. Here it stays in sight until the file is retried or removed. */
function showFailures(uppy: Uppy): void {
  const list = byId('failures');
  const lines = new Map<string, string>();

  function render(): void {
    const shown = [...lines.values()].slice(0, MAX_FAILURES);
    if (lines.size > MAX_FAILURES) shown.push(`And ${lines.size - MAX_FAILURES} more.`);
    list.replaceChildren(...shown.map((line) => element('p', '', line)));
    list.hidden = lines.size === 0;
  }

  function forget(files: { id: string }[]): void {
    if (files.filter(({ id }) => lines.delete(id)).length > 0) render();
  }

  uppy
    .on('upload-error', (file, error) => {
      if (file) lines.set(file.id, `${printable(file.name)}: ${explain(error)}`);
      render();
    })
    .on('upload-start', forget)
    .on('file-removed', (file) => forget([file]));
}

/** The status bar takes a size of 0 for an unknown one, and then shows no total and no time left for any file. */
function countEmptyFilesAsOneByte(uppy: Uppy): void {
  uppy.on('upload-success', (file) => {
    if (file?.size !== 0) return;
    const { progress } = uppy.getFile(file.id);
    if (!progress.uploadStarted) return;
    uppy.setFileState(file.id, { progress: { ...progress, bytesUploaded: 1, bytesTotal: 1 } });
  });
}

/** `changed` is called whenever the user's uploads may have changed. Returns the way to set the next files' kind. */
export function showDashboard(options: ClientOptions, changed: () => void): (kind: string) => void {
  spellOutDirectionMarks(byId('dashboard'));
  const uppy = new Uppy({ autoProceed: true })
    .use(Dashboard, {
      target: '#dashboard',
      inline: true,
      width: '100%',
      height: HEIGHT,
      theme: 'auto',
      fileManagerSelectionType: 'both',
      singleFileFullScreen: false,
      hideProgressDetails: false,
      proudlyDisplayPoweredByUppy: false,
      note: 'Cut off by a reload? Add the file again, and it goes on where it stopped.',
    })
    .use(DirectUploads, { ...options, allowedMetaFields: ['relativePath'] })
    .on('upload-success', changed)
    .on('upload-error', changed)
    .on('file-removed', changed);
  showFailures(uppy);
  countEmptyFilesAsOneByte(uppy);
  return (kind) => uppy.setMeta({ kind });
}
