import type { Body } from '../platform/platform.js';
import type { Slot } from '../scheduling/scheduler.js';

export interface Part {
  partNumber: number;
  size: number;
  /** A stream's part loses its bytes once it is stored. */
  body?: Body;
  /** Set by a stream when nothing follows. */
  last?: boolean;
  sha256?: string;
  /** Whether the bucket holds these very bytes. */
  stored?: boolean;
  /** What a stream's part holds of the scheduler's `work`. */
  slot?: Slot;
}

/** A file, which can be read at any place and any number of times, or a stream, which is read once and in order. */
export interface Source {
  /** Missing for a stream. */
  file?: Body;
  /** Calls `onIdle` if the source has nothing to give for the moment. */
  read(partNumber: number, partSize: number, onIdle: () => void): Promise<Part>;
  /** Takes back a stored part's memory. */
  recycle?(part: Part): void;
  close?(): void;
}
