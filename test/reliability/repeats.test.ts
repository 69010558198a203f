import { API_FLOWS } from './crashes/api-flows.js';
import { testFlows } from './crashes/harness.js';
import { PROTOCOL_FLOWS } from './crashes/protocol-flows.js';
import { REPEATS } from './crashes/ways.js';
import { useMiniature } from './support/miniature.js';

const flows = [...API_FLOWS, ...PROTOCOL_FLOWS];

testFlows(useMiniature({ sdkRetries: true }), { title: 'Repeats', flows, ways: REPEATS, quickCount: 2 });
