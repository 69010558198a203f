import { Stack } from 'aws-cdk-lib';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { DirectUploads } from '../../lib/index.js';

/** A function of the stack's owner, from CommonJS text. */
export function inlineFunction(scope, id, code, more = {}) {
  return new Lambda(scope, id, {
    runtime: Runtime.NODEJS_24_X,
    handler: 'index.handler',
    code: Code.fromInline(code),
    ...more,
  });
}

/** A `defineStack` for an owner's own stack: `props` makes the construct's props, and `extend` adds what uses it. */
export function ownStack(props, extend = undefined) {
  return (app) => {
    const stack = new Stack(app, 'Own');
    const uploads = new DirectUploads(stack, 'Uploads', props(stack));
    extend?.(uploads, stack);
    return stack;
  };
}
