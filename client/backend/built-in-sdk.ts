// The build replaces this file with a bundle of just these two, a small fraction of the SDK's installed size.
export { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
