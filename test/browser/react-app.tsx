import { StrictMode, useEffect } from 'react';
import { UploadDropzone, useUploads } from '../../client/react/index.js';

/** What the callbacks and the form were given. */
export const seen = { ready: [], errors: [], submitted: [], changes: 0, uploads: undefined };

function Form({ dropzones }) {
  function submit(event) {
    event.preventDefault();
    seen.submitted.push([...new FormData(event.target)]);
  }
  return (
    <form onSubmit={submit}>
      <textarea aria-label="Message" />
      {dropzones.map((props) => (
        <UploadDropzone
          key={props.name}
          onReady={({ id }) => seen.ready.push({ id, isInForm: !!document.querySelector(`[value="${id}"]`) })}
          onError={({ code }, { name }) => seen.errors.push([name, code])}
          onChange={() => seen.changes++}
          {...props}
        />
      ))}
      <button type="submit">Send</button>
      <button type="reset">Reset</button>
    </form>
  );
}

/** Adds its files in an effect, which StrictMode runs twice. */
function OwnUploader({ initialFiles, ...options }) {
  const uploads = useUploads({ ...options, onReady: ({ id }) => seen.ready.push({ id }) });
  useEffect(() => uploads.add(initialFiles), []);
  seen.uploads = uploads;
  return <output>{uploads.files.map(({ name, status }) => `${name} ${status}`).join()}</output>;
}

export function App({ dropzones = [], hook }) {
  return (
    <StrictMode>
      <h1>New ticket</h1>
      {hook ? <OwnUploader {...hook} /> : <Form dropzones={dropzones} />}
    </StrictMode>
  );
}
