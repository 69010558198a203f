import { sha256 } from '../../support/api.js';
import { inlineFunction } from '../../support/own-stack.js';

/** Notes the digest of what it was shown, so that a test can compare that with what was promoted. */
const INSPECTOR = `
  const { createHash } = require('node:crypto');
  exports.handler = async ({ url, metadata }) => {
    const response = await fetch(url);
    if (!response.ok) throw new Error('The file answered ' + response.status);
    const inspected = createHash('sha256').update(Buffer.from(await response.arrayBuffer())).digest('base64');
    return metadata.refuse ? { accept: false, message: 'Refused as asked.' } : { accept: true, metadata: { inspected } };
  };`;

function addInspector(stack) {
  inlineFunction(stack, 'Inspector', INSPECTOR).node.defaultChild.functionName = 'inspector';
}

const KINDS = {
  plain: {},
  public: { visibility: 'public' },
  inspected: { inspectFunctionArn: 'arn:aws:lambda:us-east-1:000000000000:function:inspector' },
};

/** Options for a miniature with those three kinds. */
export const WITH_KINDS = { extend: addInspector, context: { kinds: JSON.stringify(KINDS), defaultKind: 'plain' } };

/** Takes a record as it is in the table. */
export const isUninspected = ({ kind, metadata }, bytes) =>
  kind === 'inspected' && JSON.parse(metadata).inspected !== sha256(bytes);
