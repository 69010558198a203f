import { config } from '../aws/config.js';
import { ledger } from '../aws/ledger.js';
import { createSigner } from '../aws/presigner.js';
import { records } from '../aws/records.js';
import { bucketUrl, storeCredentials, storeRegion } from '../aws/store-access.js';
import { telemetry } from '../aws/telemetry.js';
import { tickets } from '../aws/ticket-store.js';
import type { BasicServices } from '../uploads/model/ports.js';

const signer = createSigner({
  name: config.bucket,
  url: bucketUrl(),
  region: storeRegion,
  credentials: storeCredentials,
});

/** Loads the DynamoDB client and no other. */
export const basicServices: BasicServices = { config, records, ledger, tickets, signer, telemetry };
