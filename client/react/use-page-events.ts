import { type RefObject, useEffect } from 'react';
import type { Uploads } from './types.js';

/** The dropzone with the focus, or under the pointer, or else the only one in the form or page that was pasted into. */
function findPasteTarget({ target, clipboardData }: ClipboardEvent): Element | null | undefined {
  const origin = target as Element;
  // Text copied from a document often comes with a picture of itself.
  if (origin.matches(':read-write') && clipboardData?.getData('text')) return undefined;
  const [first, second] = (origin.closest('form') ?? origin).querySelectorAll('.du');
  return (
    document.querySelector('.du:focus-within') ?? document.querySelector('.du:hover') ?? (second ? undefined : first)
  );
}

/** Follows what happens outside the dropzone: a paste, a reset of its form, and leaving the page. */
export function usePageEvents(input: RefObject<HTMLInputElement | null>, { add, clear, isUploading }: Uploads): void {
  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    const field = input.current as HTMLInputElement;

    function onPaste(event: ClipboardEvent): void {
      if (event.defaultPrevented || !event.clipboardData?.files.length || field.matches(':disabled')) return;
      if (!findPasteTarget(event)?.contains(field)) return;
      event.preventDefault();
      add(event.clipboardData);
    }

    addEventListener('paste', onPaste, options);
    addEventListener('reset', (event) => event.target === field.form && !event.defaultPrevented && clear(), options);
    if (isUploading) addEventListener('beforeunload', (event) => event.preventDefault(), options);
    return () => listening.abort();
  }, [input, add, clear, isUploading]);
}
