import { type CSSProperties, type DragEvent, type ReactElement, useEffect, useMemo, useRef, useState } from 'react';
import { canRetry, FileRow } from './file-row.js';
import { Icon } from './icon.js';
import { describeLimits } from './limits.js';
import { STYLES } from './styles.js';
import { DEFAULT_TEXTS, fillIn } from './texts.js';
import type { UploadFile, UploadsOptions } from './types.js';
import { usePageEvents } from './use-page-events.js';
import { useUploads } from './use-uploads.js';

const ROWS_PER_PAGE = 50;

export type UploadDropzoneProps<Kind extends string = string> = UploadsOptions<Kind> & {
  /** Each ready file's id goes into a hidden input of this name. */
  name?: string;
  /** The form cannot be submitted without a ready file. */
  required?: boolean;
  disabled?: boolean;
  /** Of the file input, for a label's `htmlFor`. */
  id?: string;
  className?: string;
  style?: CSSProperties;
  /** For the style element, under a Content Security Policy. */
  nonce?: string;
  onChange?: (files: readonly UploadFile<Kind>[]) => void;
};

/** A form field that uploads what is chosen, dropped or pasted, and lists it. */
export function UploadDropzone<Kind extends string = string>(props: UploadDropzoneProps<Kind>): ReactElement;
export function UploadDropzone(props: UploadDropzoneProps): ReactElement {
  const { name, disabled, maxFiles = 0, onChange } = props;
  const uploads = useUploads(props);
  const { files, limits, readyIds, isUploading, add } = uploads;
  // Compared by value, so that inline texts do not render every row again.
  const texts = useMemo(() => ({ ...DEFAULT_TEXTS, ...props.texts }), [JSON.stringify(props.texts)]);
  const input = useRef<HTMLInputElement>(null);
  const reported = useRef(files);
  const [isDragging, setDragging] = useState(false);
  const [rowCount, setRowCount] = useState(ROWS_PER_PAGE);
  usePageEvents(input, uploads);

  function takeChosenFiles(): void {
    const field = input.current as HTMLInputElement;
    if (!field.value) return;
    add(field.files);
    // Otherwise choosing the same file again would fire no event.
    field.value = '';
  }

  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    // A fieldset can disable it too.
    const isEnabled = !input.current?.matches(':disabled');
    setDragging(isEnabled && event.type === 'dragover');
    if (isEnabled && event.type === 'drop') add(event.dataTransfer);
  }

  useEffect(() => {
    // Files that were chosen before hydration fired their event unheard.
    takeChosenFiles();
    const isMissing = props.required && !readyIds.length;
    input.current?.setCustomValidity(
      isUploading || files.some(canRetry) ? texts.unfinished : isMissing ? texts.required : '',
    );
    if (reported.current !== files) onChange?.(files);
    reported.current = files;
  });

  let failures = 0;
  // A failure far down a long list is shown too.
  const rows = files.filter(({ error }, index) => (error && failures++ < rowCount) || index < rowCount);
  const summary =
    fillIn(texts.summary, { ready: readyIds.length, count: files.length }) +
    (failures ? ` · ${fillIn(texts.failures, { count: failures })}` : '');

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the file input does the same by keyboard.
    <div
      className={`du ${props.className ?? ''}`}
      style={props.style}
      data-dragging={isDragging || undefined}
      onDragEnter={uploads.warmUp}
      onDragOver={onDrag}
      onDragLeave={onDrag}
      onDrop={onDrag}
    >
      <style nonce={props.nonce}>{STYLES}</style>
      <label className="du-zone">
        <Icon name="upload" />
        {maxFiles === 1 ? texts.promptOne : texts.prompt}
        <small>{describeLimits(limits, maxFiles, texts)}</small>
        <input
          ref={input}
          id={props.id}
          type="file"
          title=""
          accept={limits.allowedTypes?.join()}
          multiple={maxFiles !== 1}
          disabled={disabled}
          onClick={uploads.warmUp}
          onChange={takeChosenFiles}
        />
      </label>
      {files.length > 0 && (
        <ul>
          {rows.map((item) => (
            <FileRow key={item.key} item={item} texts={texts} disabled={disabled} input={input} />
          ))}
        </ul>
      )}
      {rows.length < files.length && (
        <button type="button" onClick={() => setRowCount(rowCount + ROWS_PER_PAGE)}>
          {texts.showMore}
        </button>
      )}
      {files.length > 1 && <small>{summary}</small>}
      <span className="du-status" role="status">
        {isUploading ? texts.uploading : files.length > 0 && summary}
      </span>
      {name && readyIds.map((id) => <input key={id} type="hidden" name={name} value={id} />)}
    </div>
  );
}
