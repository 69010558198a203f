// The client's numbers. Bundlers inline the constants of a module that has no imports, which keeps the client small.

// Retries
export const RETRIES: number = 10;
/** A wrong address, a missing CORS rule or a user who has signed out should be reported in seconds. */
export const RETRIES_WHEN_IN_DOUBT: number = 4;
export const OFFLINE_POLL_MS: number = 5000;
/** A token can expire during an outage, so a long one leads to another refresh. */
export const BLIND_REFRESH_INTERVAL_MS: number = 60_000;

// Batches
/** A batch is worth a call once it has this many files, or 1 MiB of them: a photo waits for no other. */
export const FULL_BATCH: number = 25;
export const MAX_BATCH_WAIT_MS: number = 1000;

// Waiting for `ready`
export const MIN_POLL_MS: number = 200;
export const MAX_POLL_MS: number = 5000;
/** No file is copied faster than this, so asking sooner would only cost calls. */
export const FASTEST_BYTES_PER_MS: number = 2_000_000;
/** Repeating complete restarts processing that has died. */
export const REPEAT_COMPLETE_MS: number = 10_000;

// The scheduler
/** What a part in memory weighs in `work`, where the smallest file weighs 1. */
export const PART_WEIGHT: number = 32;
export const PARALLEL_READS: number = 4;
export const PARALLEL_CALLS: number = 6;
/** How long the first file has the link to itself, before any speed is known. */
export const FIRST_HEAD_START_MS: number = 400;
/** A file that takes longer than this no longer keeps others waiting. */
export const MAX_PRIORITY_MS: number = 5000;
/** Beside a request that takes this long, the pauses that more connections would fill do not matter. */
export const SLOW_SEND_MS: number = 5000;
/** As many as a browser opens to one HTTP/1.1 host, which S3 is. */
export const DEFAULT_CONCURRENCY: number = 6;
export const MAX_CONCURRENCY: number = 256;
/** Timers fire at once above this. */
export const MAX_TIMER_MS: number = 2_147_483_647;

// Reading
/** Fewer than the client has, so that one large file does not hold up the others. */
export const PARALLEL_READS_PER_FILE: number = 2;
/** A read that takes longer, however it trickles, goes on without its slots. */
export const SLOW_READ_MS: number = 1000;
/** Beyond this many rounds of parts, a thin last one no longer matters. */
export const MAX_EVENED_ROUNDS: number = 32;
export const PARTS_PER_DOUBLING: number = 1000;
/** A stream that gives nothing for this long is idle. */
export const STREAM_IDLE_MS: number = 50;
/** Below this, a stream costs more than the garbage that it saves. */
export const MIN_REUSED_BYTES: number = 262_144;

// Sending
/** The share of a URL's life in which it is used, leaving time for the request to start. */
export const USABLE_URL_SHARE: number = 0.9;
/** A file's later calls wait for more and more parts to be hashed, up to this many, which bounds the calls per GiB. */
export const MAX_AWAITED_PARTS: number = 16;
/** An expired URL or a damaged byte is mended by signing and sending again. What persists is something else. */
export const MAX_REFUSALS: number = 3;
/** Listening for progress costs a preflight, and a body this small has none to show. */
export const MIN_WATCHED_BYTES: number = 65_536;
/** Fetch shows no progress, so a request counts as moving for as long as it would take at this speed. */
export const SLOWEST_BYTES_PER_MS: number = 8;

// Resuming and giving up
/** An upload whose file was edited, or whose parts went missing, is gone over again, but not for ever. */
export const MAX_RESTARTS: number = 2;
export const ABORT_TIMEOUT_MS: number = 5000;
export const KEEP_ENTRY_MS: number = 2_592_000_000;
export const ROLL_CALL_MS: number = 250;
/** How many locked entries of one file, in other tabs or processes, are tried before doing without. */
export const MAX_FOREIGN_COPIES: number = 8;
