import { config } from '../aws/config.js';
import { ledger } from '../aws/ledger.js';
import { createSigner } from '../aws/presigner.js';
import { records } from '../aws/records.js';
import { alternateBucketUrl, bucketUrl, storeCredentials, storeRegion } from '../aws/store-access.js';
import { telemetry } from '../aws/telemetry.js';
import { tickets } from '../aws/ticket-store.js';
import type { BasicServices } from '../uploads/model/ports.js';

const signer = createSigner({
  name: config.bucket,
  url: bucketUrl(),
  alternateUrl: alternateBucketUrl(),
  region: storeRegion,
  credentials: storeCredentials,
});

async function streamUrl(): Promise<string | undefined> {
  const secretId = config.streamUrlSecret;
  return secretId === undefined ? config.streamUrl : (await import('../aws/stream-url.js')).readStreamUrl(secretId);
}

/** Loads the DynamoDB client and no other. */
export const basicServices: BasicServices = { config, records, ledger, tickets, signer, streamUrl, telemetry };
