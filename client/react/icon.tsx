import type { ReactElement } from 'react';

const PATHS = {
  upload: 'M12 15V4M7 9l5-5 5 5M4 15v5h16v-5',
  pause: 'M9 6v12M15 6v12',
  resume: 'M8 6v12l10-6z',
  retry: 'M19 13a7 7 0 1 1-2-6l2 2M19 4v5h-5',
  remove: 'M7 7l10 10M17 7L7 17',
  ready: 'M5 13l4 4L19 7',
};

export function Icon({ name }: { name: keyof typeof PATHS }): ReactElement {
  return (
    <svg viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
