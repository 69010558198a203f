const LOGS = "The functions' logs give the reason.";

/** By what was seen, which says more than the check that saw it. The first match counts. */
const BY_SYMPTOM: [symptom: RegExp, cure: string][] = [
  [
    /^No answer from/,
    'The address is wrong, or a firewall or proxy is in the way. A new domain can take minutes to resolve.',
  ],
  [
    /does not take this credential|answered 401/,
    "The token has expired, or its issuer or audience is not the stack's. API Gateway takes only RSA-signed tokens; for others, set an authorizer of your own.",
  ],
  [
    /SignatureDoesNotMatch|InvalidAccessKeyId|AuthorizationHeaderMalformed/,
    "The store's keys or region are wrong, or a proxy before it changes the Host header.",
  ],
  [/store answered 403/, "A policy on the bucket, on its KMS key or on the organization denies the stack's role."],
  [/store answered 501/, 'The store lacks a feature of S3. docs/stores.md lists those that are known to work.'],
  [/answered 429/, 'The stack throttles: raise throttleRate, throttleBurst or createsPerMinute.'],
  [
    /(?<!store )answered 50\d/,
    `A function failed or was throttled. A new account may run only 10 at once: ask for more, or set completionConcurrency. ${LOGS}`,
  ],
];

/** By the checks' names. */
const BY_CHECK: [names: string, cure: string][] = [
  [
    'put post empty resume whole-checksum repeat batch abort delete companion-parts tus form',
    `Something else changes the bucket or the requests: a policy, Object Lock, a lifecycle rule or a proxy. ${LOGS}`,
  ],
  [
    'put-digest post-digest part-digest length wrong-checksum',
    'The store, or a proxy before it, does not enforce what was signed. If a file became ready, do not use this store.',
  ],
  ['second-address', "A firewall or a bucket policy admits only one of the bucket's host names. Allow both."],
  [
    'queue',
    "The Completion function does not run: see that its queue's trigger is on and that the account has concurrency to spare, or raise --wait.",
  ],
  ['names download-type', "The store or a proxy changes a download's headers. Do not serve users' files through it."],
  ['list deduplicate', 'An index of the table lags or is still being built. Try again, with a longer --wait.'],
  [
    'too-large kinds named-link upload-link',
    `The stack is older than this command, or a proxy changes its answers. Deploy again. ${LOGS}`,
  ],
  ['sign-in', 'The authorizer, or a proxy before the API, lets strangers in. Mend that before you go live.'],
  ['preflight tus-cors', 'allowedOrigins lacks this site, or a proxy answers OPTIONS or drops CORS headers.'],
  ['tus-discovery', 'The gateway or a proxy answers OPTIONS itself. Few clients ask; if yours do not, use --skip.'],
  [
    'readable-401 readable-413 readable-429',
    'API Gateway leaves CORS headers off its own refusal, so a page sees a network error. Our client copes. For others, add the header in a CDN, or use --skip.',
  ],
  [
    'bucket-cors',
    "The bucket's CORS rules lack this site. On a bucket of your own, allow PUT, POST and GET, and expose ETag.",
  ],
  ['private', 'The bucket is public. Turn on Block Public Access, and remove the policy that opens it.'],
  [
    'companion-single',
    "The bucket's events do not reach the queue. On a bucket of your own, see that nothing has replaced its notifications.",
  ],
  ['content-md5', 'The gateway or a proxy drops the header. Send the digest in the field `checksum`.'],
  [
    'inspect',
    'The kind has no inspect function, or it takes this file, or it fails. Name the kind with --kind, and see its log.',
  ],
  [
    'public',
    'The CDN must reach publicPrefix and nothing else, and add nosniff and a sandbox policy. A new distribution needs some minutes.',
  ],
  [
    'back-end delete-owner',
    "Your AWS credentials need grantManage, and --manage-function and AWS_REGION must be this stack's.",
  ],
  [
    'large-tus dropped-tus large-form',
    'The web function, or a proxy before it, buffers or cuts off large requests. See its log; chunks of 4 MiB work without streaming.',
  ],
  [
    'expiry sweep',
    "--wait must be longer than sweepInterval. If it is, see that the Sweep function's schedule is on, and read its log.",
  ],
  ['cleanup', 'An upload is still being processed, or a delete failed. Remove it later.'],
];

export function cureForSymptom(detail: string): string | undefined {
  return BY_SYMPTOM.find(([symptom]) => symptom.test(detail))?.[1];
}

/** The likely cause of a failed check, and what to do about it. */
export function cureFor(name: string, detail: string): string | undefined {
  return cureForSymptom(detail) ?? BY_CHECK.find(([names]) => names.split(' ').includes(name))?.[1];
}
