import { BACK_END_FLOWS } from './crashes/back-end-flows.js';
import { testFlows } from './crashes/harness.js';
import { CRASHES } from './crashes/ways.js';
import { WITH_KINDS } from './support/kinds.js';
import { useMiniature } from './support/miniature.js';

const title = 'Crashes in inspection and the back end';

testFlows(useMiniature(WITH_KINDS), { title, flows: BACK_END_FLOWS, ways: CRASHES, quickCount: 4 });
