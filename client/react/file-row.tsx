import { memo, type NamedExoticComponent, type ReactElement, type RefObject, useEffect, useState } from 'react';
import { printable } from '../../protocol/text.js';
import { formatSize } from '../../protocol/units.js';
import { Icon } from './icon.js';
import { fillIn, type UploadTexts } from './texts.js';
import type { UploadFile } from './types.js';
import { isUnfinished } from './upload-list.js';

interface FileRowProps {
  item: UploadFile;
  texts: UploadTexts;
  disabled?: boolean;
  /** Takes the focus when the row is removed. */
  input: RefObject<HTMLInputElement | null>;
}

/** False where the file itself was refused. */
export function canRetry({ error }: UploadFile): boolean {
  return !!error && !/too_large|type_not|rejected|invalid|unreadable/.test(error.code);
}

/** `1:05`, or `2:01:05`. */
function formatTime(seconds: number): string {
  return new Date(seconds * 1000)
    .toISOString()
    .slice(11, 19)
    .replace(/^00:0?|^0/, '');
}

function describeProgress({ file, status, progress }: UploadFile, texts: UploadTexts): string {
  const size = formatSize(file.size);
  const { bytesUploaded = 0, secondsLeft = 0 } = progress ?? {};
  const isPartway = bytesUploaded && bytesUploaded < file.size;
  const hasEstimate = status === 'uploading' && secondsLeft > 1 && secondsLeft < 86_400;
  const state = hasEstimate ? fillIn(texts.timeLeft, { time: formatTime(secondsLeft) }) : texts[status as 'ready'];
  return `${isPartway ? fillIn(texts.progress, { done: formatSize(bytesUploaded), size }) : size} · ${state}`;
}

/** Never of an SVG, whose scripts would run as the page's own if the preview were opened in a tab. */
function usePreviewUrl({ file, progress }: UploadFile): [url: string | undefined, hide: () => void] {
  const [url, setUrl] = useState<string>();
  const isWanted = !!progress && /^image\/\w+$/.test(file.type);
  useEffect(() => {
    if (!isWanted) return undefined;
    const created = URL.createObjectURL(file);
    setUrl(created);
    return () => URL.revokeObjectURL(created);
  }, [file, isWanted]);
  return [url, () => setUrl(undefined)];
}

export const FileRow: NamedExoticComponent<FileRowProps> = memo(({ item, texts, disabled, input }: FileRowProps) => {
  const { status, error } = item;
  const name = printable(item.name);
  const [previewUrl, hidePreview] = usePreviewUrl(item);
  const action = canRetry(item)
    ? 'retry'
    : status === 'paused'
      ? 'resume'
      : /waiting|uploading/.test(status) && 'pause';

  function button(purpose: 'pause' | 'resume' | 'retry' | 'remove', onClick: () => void): ReactElement {
    const label = fillIn(texts[purpose], { name });
    return (
      <button type="button" aria-label={label} title={label} disabled={disabled} onClick={onClick}>
        <Icon name={purpose} />
      </button>
    );
  }

  return (
    <li data-status={status}>
      <span className="du-preview" aria-hidden="true">
        {previewUrl ? (
          <img src={previewUrl} alt="" loading="lazy" decoding="async" onError={hidePreview} />
        ) : (
          /\.(\w{1,4})$/.exec(name)?.[1]
        )}
      </span>
      <div>
        <bdi title={name}>{name}</bdi>
        {error ? (
          <small key="error" role="alert" title={error.message}>
            {texts[error.code] ?? printable(error.message)}
          </small>
        ) : (
          <small>{describeProgress(item, texts)}</small>
        )}
        {isUnfinished(item) && <progress aria-label={name} max={100} value={item.percent} />}
      </div>
      {item.upload && <Icon name="ready" />}
      {action && button(action, item[action])}
      {button('remove', () => {
        item.cancel();
        input.current?.focus({ preventScroll: true });
      })}
    </li>
  );
});
