import { describeLimits } from '../../../client/react/limits.js';
import { DEFAULT_TEXTS } from '../../../client/react/texts.js';
import type { KindList } from '../../../protocol/wire.js';
import { byId, element } from './dom.js';

const STORAGE_KEY = 'direct-uploads:kind';

/** The choice outlasts a reload, since a file resumes only as the kind that it began as. */
function savedKind(): string | null {
  try {
    return sessionStorage.getItem(STORAGE_KEY);
  } catch {
    return null;
  }
}

/** Offers each kind with its limits, and calls `choose` with the first choice and every later one. */
export function showKinds({ kinds, defaultKind }: KindList, choose: (kind: string) => void): void {
  const names = Object.keys(kinds);
  const chosen = names.find((name) => name === savedKind()) ?? defaultKind ?? names[0];
  if (chosen === undefined) return;
  for (const name of names) {
    const radio = Object.assign(element('input', ''), { type: 'radio', name: 'kind', checked: name === chosen });
    radio.addEventListener('change', () => {
      choose(name);
      sessionStorage.setItem(STORAGE_KEY, name);
    });
    const limits = describeLimits(kinds[name] ?? {}, 0, DEFAULT_TEXTS) || 'Any file';
    byId('kinds').append(element('label', 'card', radio, element('strong', '', name), element('small', '', limits)));
  }
  byId('kinds').hidden = false;
  choose(chosen);
}
