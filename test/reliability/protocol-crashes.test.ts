import { testFlows } from './crashes/harness.js';
import { PROTOCOL_FLOWS } from './crashes/protocol-flows.js';
import { CRASHES } from './crashes/ways.js';
import { useMiniature } from './support/miniature.js';

testFlows(useMiniature(), { title: 'Crashes in protocols', flows: PROTOCOL_FLOWS, ways: CRASHES, quickCount: 4 });
