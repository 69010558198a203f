import type { ServiceConfig } from '../../protocol/deployment.js';

/** The end of a sentence that tells the sender of a request too large for the API how any size can be sent. */
export function streamingAdvice({ streamUrl }: ServiceConfig): string {
  return streamUrl === undefined
    ? 'deploy the stack with streaming: true, which takes requests of any size'
    : "send the request to an upload link's streamEndpoint, where streaming takes any size";
}
