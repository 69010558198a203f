import type { Duration, Size } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';

/** The rules for one kind of file, such as avatars. Each stands in place of the stack's setting of the same name. */
export interface UploadKind {
  /** @default - the stack's */
  readonly allowedTypes?: readonly string[] | 'any';
  /** @default - the stack's */
  readonly minFileSize?: Size;
  /** @default - the stack's */
  readonly maxFileSize?: Size;
  /** @default - the stack's */
  readonly requireChecksum?: boolean;
  /** @default - the stack's */
  readonly unclaimedExpiry?: Duration | 'never';
  /** @default - the stack's */
  readonly inlineTypes?: readonly string[];
  /** @default - the stack's */
  readonly cacheControl?: string;
  /** @default - the stack's */
  readonly inspect?: IFunction | 'none';
  /**
   * Public files lie under `publicPrefix`, and anyone who has their `url` can read them.
   * @default 'private'
   */
  readonly visibility?: 'private' | 'public';
}
