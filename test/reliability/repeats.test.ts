import { describe } from 'vitest';
import { API_FLOWS } from './crashes/api-flows.js';
import { BACK_END_FLOWS } from './crashes/back-end-flows.js';
import { testFlows } from './crashes/harness.js';
import { PROTOCOL_FLOWS } from './crashes/protocol-flows.js';
import { STREAM_FLOWS, WITH_STREAMING } from './crashes/stream-flows.js';
import { REPEATS } from './crashes/ways.js';
import { WITH_KINDS } from './support/kinds.js';
import { useMiniature } from './support/miniature.js';

const WITH_BOTH = { ...WITH_KINDS, ...WITH_STREAMING, context: { ...WITH_KINDS.context, ...WITH_STREAMING.context } };

describe.each([
  { title: 'Repeats', options: {}, flows: [...API_FLOWS, ...PROTOCOL_FLOWS] },
  { title: 'Repeats with kinds and streaming', options: WITH_BOTH, flows: [...BACK_END_FLOWS, ...STREAM_FLOWS] },
])('$title', ({ title, options, flows }) => {
  testFlows(useMiniature({ ...options, sdkRetries: true }), { title, flows, ways: REPEATS, quickCount: 2 });
});
