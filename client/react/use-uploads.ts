import { useCallback, useEffect, useMemo, useState, useSyncExternalStore } from 'react';
import { createConnection, type KindLimits } from './connection.js';
import { readTransfer, toChosenFile } from './read-transfer.js';
import type { Uploads, UploadsOptions } from './types.js';
import { createUploadList, isUnfinished } from './upload-list.js';

/** A list of files that upload as they are added, with each one's state and controls. */
export function useUploads<Kind extends string = string>(options: UploadsOptions<Kind>): Uploads<Kind>;
export function useUploads(options: UploadsOptions): Uploads {
  const { client, endpoint, kind } = options;
  const [list] = useState(createUploadList);
  const [kindLimits, setKindLimits] = useState<KindLimits>();
  const files = useSyncExternalStore(list.subscribe, list.getFiles, list.getFiles);
  // The effect below hands over the other options.
  const connection = useMemo(() => createConnection(options), [client, typeof endpoint === 'string' && endpoint, kind]);

  useEffect(() => {
    connection.options = options;
  });

  // Limits that could not be loaded, such as before signing in, are asked for again when files are added.
  const hasFiles = files.length > 0;
  useEffect(() => {
    let isCurrent = true;
    connection.loadLimits().then((loaded) => isCurrent && setKindLimits(loaded));
    return () => {
      isCurrent = false;
    };
  }, [connection, hasFiles]);

  const add = useCallback<Uploads['add']>(
    (source) => {
      if (!source) return;
      if ('items' in source) readTransfer(source).then((chosen) => list.add(chosen, connection));
      else list.add([...source].map(toChosenFile), connection);
    },
    [list, connection],
  );

  return {
    files,
    limits: { ...kindLimits, ...options.limits },
    readyIds: files.flatMap(({ upload }) => upload?.id ?? []),
    isUploading: files.some(isUnfinished),
    add,
    warmUp: () => connection.getClient().warmUp(),
    clear: list.clear,
  };
}
