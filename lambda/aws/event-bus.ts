import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { EVENT_SOURCE, EVENT_TYPES, type UploadEventDetail } from '../../protocol/backend.js';
import { waitForAll } from '../uploads/model/parallel.js';
import { config } from './config.js';
import { inGroups, QUICK_CALLS } from './sdk.js';

const MAX_TRIES = 3;
const MAX_ENTRIES_PER_CALL = 10;

const eventBridge = new EventBridgeClient(QUICK_CALLS);

/** PutEvents can succeed while some of its entries fail, and the SDK does not retry those. */
async function putEvents(events: UploadEventDetail[]): Promise<void> {
  let Entries = events.map((detail) => ({
    EventBusName: config.eventBus,
    Source: EVENT_SOURCE,
    DetailType: EVENT_TYPES[detail.status],
    Detail: JSON.stringify(detail),
  }));
  for (let tries = 1; ; tries++) {
    const answer = await eventBridge.send(new PutEventsCommand({ Entries }));
    if (!answer.FailedEntryCount) return;
    const codes = answer.Entries?.map((entry) => entry.ErrorCode) ?? [];
    if (tries === MAX_TRIES) throw new Error(`EventBridge refused events: ${codes.filter(Boolean).join(', ')}`);
    Entries = Entries.filter((_, index) => answer.Entries?.[index]?.EventId === undefined);
  }
}

export function announce(events: UploadEventDetail[]): Promise<void> {
  return waitForAll(inGroups(events, MAX_ENTRIES_PER_CALL).map(putEvents));
}
