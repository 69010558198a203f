import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { CONFIG_VARIABLE } from '../../protocol/deployment.js';
import { FUNCTIONS } from '../../protocol/routes.js';
import { contextFaults, inspectStack, newStack, ownFunction, POLICY_ARN, synth } from './synth.js';

const STREAM_URL = 'https://<StreamEndpoint.DomainName>';

describe('streaming', () => {
  const stack = synth({ streaming: true, policyFunctionArn: POLICY_ARN, allowedOrigins: 'https://app.example.com' });
  const revision = stack.named('StreamRevision');

  it("adds a public web function with Tus's settings and permissions", () => {
    const { EnvironmentVariables, ...service } = revision.Properties.ServiceConfig;
    const { web, ...config } = JSON.parse(EnvironmentVariables[CONFIG_VARIABLE]);
    expect({ ...config, streamUrl: STREAM_URL }).toEqual(stack.config('Tus'));
    expect(web).toMatchObject({ allowedOrigins: ['https://app.example.com'], timeoutSeconds: service.TimeoutSeconds });
    expect(service).toMatchObject({ ExecutionRoleArn: '<StreamRole.Arn>', TimeoutSeconds: 900 });
    expect(stack.grants('StreamRole')).toEqual(
      stack.grants('TusRole').map((grant) => grant.replace('<Tus', '<Stream')),
    );
    expect(revision.DependsOn).toContain(stack.named('StreamRoleDefaultPolicy').id);
    expect(stack.all('WebFunctionEndpoint')).toMatchObject([{ AuthType: 'ApplicationManaged' }]);
  });

  it('gives its address to the functions that tell clients', () => {
    const told = Object.keys(FUNCTIONS).filter((id) => stack.config(id).streamUrl === STREAM_URL);
    expect(told).toEqual(['Tickets', 'Manage', 'Tus', 'Form']);
    expect([stack.outputs.StreamUrl, stack.all('Secret')]).toEqual([STREAM_URL, []]);
  });

  it('leaves nothing after a failed first deploy', () => {
    expect(stack.resources.filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain')).toEqual([]);
  });

  it('makes no cycle with a policy function that issues links', () => {
    const own = newStack();
    const policy = ownFunction(own, 'Policy');
    const uploads = new DirectUploads(own, 'Uploads', { streaming: true, policy });
    uploads.grantIssueTickets(policy);
    uploads.grantManage(policy);
    policy.addEnvironment('TICKETS', uploads.functions.Tickets.functionName);
    const { all, config, grants } = inspectStack(own);
    const name = config('Tickets').streamUrlSecret;
    expect(all('Secret')).toMatchObject([{ Name: name, SecretString: STREAM_URL }]);
    expect(grants('TicketsRole')).toContainEqual(expect.stringContaining(`:secret:${name}-??????`));
  });

  it('makes no cycle with an inspect function that manages files, when links are off', () => {
    const own = newStack();
    const inspect = ownFunction(own, 'Inspect');
    new DirectUploads(own, 'Uploads', { streaming: true, tickets: false, inspect }).grantManage(inspect);
    expect(inspectStack(own).all('Secret')).toEqual([]);
  });

  it('is refused when it would have nothing to serve', () => {
    const fault = expect.stringContaining('streaming has nothing to serve');
    expect(contextFaults({ streaming: true, protocols: 'form', tickets: false })).toEqual([fault]);
  });
});

describe('CORS', () => {
  const allowsCredentials = (context) => synth(context).all('Api')[0].CorsConfiguration.AllowCredentials;

  it('allows credentials from listed origins, and never from a wildcard', () => {
    const listed = { streaming: true, policyFunctionArn: POLICY_ARN, allowedOrigins: 'https://app.example.com' };
    const contexts = [listed, {}, { allowedOrigins: 'http://localhost:5173,https://*' }];
    expect(contexts.map(allowsCredentials)).toEqual([true, undefined, undefined]);
  });

  it("lets a page read a download's Accept-Ranges", () => {
    expect(synth().all('Bucket')[0].CorsConfiguration.CorsRules[0].ExposedHeaders).toContain('Accept-Ranges');
  });
});
