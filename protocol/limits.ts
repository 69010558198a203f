export const KiB: number = 1024;
export const MiB: number = 1_048_576;
export const GiB: number = 1_073_741_824;

/** S3's own limits. The last part may be smaller than the minimum. */
export const MIN_PART_SIZE: number = 5_242_880;
export const MAX_PART_SIZE: number = 5_368_709_120;
export const MAX_PARTS: number = 10_000;
export const MAX_OBJECT_SIZE: number = 53_687_091_200_000;

export const DEFAULT_PART_SIZE: number = 8_388_608;
/** The largest part that is held in memory unasked: for a stream of unknown length, or to join staged chunks. */
export const MAX_BUFFERED_PART_SIZE: number = 67_108_864;

export const MAX_PARTS_PER_CALL: number = 100;
export const MAX_BATCH_SIZE: number = 100;
/** Keeps the answer to a batch under Lambda's 6 MiB. */
export const MAX_PARTS_PER_BATCH: number = 1000;
export const DEFAULT_PAGE_SIZE: number = 50;
export const MAX_PAGE_SIZE: number = 200;

export const MAX_FILENAME_BYTES: number = 1024;
export const MAX_METADATA_BYTES: number = 8192;
export const MAX_METADATA_DEPTH: number = 32;
export const MAX_JSON_BODY_BYTES: number = 2_097_152;

/** File bytes that fit in one Lambda event (6 MiB, in base64, with headers): 4.4 MiB. */
export const MAX_RELAYED_BYTES: number = 4_613_734;
export const RECOMMENDED_CHUNK_SIZE: number = 4_194_304;

/** A signed URL dies with the function's own credentials. */
export const MAX_URL_SECONDS: number = 3600;

export const MAX_TICKET_SECONDS: number = 2_592_000;
export const MAX_TICKET_NAME_LENGTH: number = 256;
export const MAX_TICKET_FILES: number = 5000;

/** Larger files are finished through the queue, and copied in parallel parts. */
export const MAX_INLINE_SIZE: number = 67_108_864;
/** How often the size may change from one part to the next under `sha256-parts`; each change is kept in the record. */
export const MAX_PART_RUNS: number = 100;
export const MAX_CONCATENATED_UPLOADS: number = 100;
export const MAX_CONTENT_TYPE_LENGTH: number = 255;
export const MAX_REQUEST_ID_LENGTH: number = 256;
export const MAX_OWNER_BYTES: number = 1024;
export const MAX_TYPE_RULES: number = 100;
