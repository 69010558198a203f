import { testFlows } from './crashes/harness.js';
import { STREAM_FLOWS, WITH_STREAMING } from './crashes/stream-flows.js';
import { CRASHES } from './crashes/ways.js';
import { useMiniature } from './support/miniature.js';

const title = 'Crashes in streaming';

testFlows(useMiniature(WITH_STREAMING), { title, flows: STREAM_FLOWS, ways: CRASHES, quickCount: 4 });
