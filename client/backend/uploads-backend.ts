import type { ManageActions } from '../../protocol/manage.js';
import { UploadError } from '../errors.js';
import { type ReadyUpload, UploadClient, type UploadSource } from '../node/index.js';
import { createInvoke, type Invoke } from './invoke-function.js';
import type { BackendOptions, BackendUploadOptions } from './types.js';

type Action = keyof ManageActions;
type Request<Kind extends string, A extends Action> = ManageActions<Kind>[A]['request'];
type Answer<Kind extends string, A extends Action> = Promise<ManageActions<Kind>[A]['answer']>;

/** Longer than any upload. The link never leaves this process, and is revoked when the upload ends. */
const OWN_LINK_SECONDS = 7 * 86_400;

const invalid = (message: string): UploadError => new UploadError('invalid_request', message);

function checkRequest(method: string, request: unknown): void {
  if (typeof request !== 'object' || request === null) throw invalid(`${method} takes an object of named fields`);
  // JSON would drop the field, and a missing session would then reach every owner's files.
  if ('owner' in request && request.owner === undefined) {
    throw invalid(`${method} was given an owner that is undefined; name one, or leave the field out`);
  }
}

/**
 * Manages every owner's uploads from a server whose role has `grantManage`. Each method rejects with an `UploadError`,
 * whose `code` is the API's where the service refused.
 */
export class UploadsBackend<Kind extends string = string> {
  readonly #invoke: Invoke;

  constructor(options: BackendOptions) {
    if (typeof options?.functionName !== 'string' || !options.functionName) {
      throw invalid("functionName is missing; give the stack's output ManageFunctionName");
    }
    if (options.lambda !== undefined && (typeof options.lambda !== 'object' || options.lambda === null)) {
      throw invalid('lambda must be a LambdaClient, or an object with any of region, endpoint and credentials');
    }
    this.#invoke = createInvoke(options.functionName, options.lambda);
  }

  async #call<A extends Action>(action: A, request: Request<Kind, A>): Answer<Kind, A> {
    checkRequest(action, request);
    return this.#invoke({ ...request, action }) as Answer<Kind, A>;
  }

  /** The upload with its `owner` and a fresh `url`. Changes nothing. */
  get(request: Request<Kind, 'get'>): Answer<Kind, 'get'> {
    return this.#call('get', request);
  }

  /** One page of an owner's uploads, newest first. */
  list(request: Request<Kind, 'list'>): Answer<Kind, 'list'> {
    return this.#call('list', request);
  }

  /** A URL that anyone who is given it can download from. */
  downloadUrl(request: Request<Kind, 'downloadUrl'>): Answer<Kind, 'downloadUrl'> {
    return this.#call('downloadUrl', request);
  }

  /** Keeps a ready file from `unclaimedExpiry`. With `lock`, only the back end can delete it. */
  claim(request: Request<Kind, 'claim'>): Answer<Kind, 'claim'> {
    return this.#call('claim', request);
  }

  /** Deletes a file, locked or not, or aborts an unfinished upload. */
  delete(request: Request<Kind, 'delete'>): Answer<Kind, 'delete'> {
    return this.#call('delete', request);
  }

  /** Starts to erase every file, open upload and link of an owner. It goes on in the background. */
  deleteOwner(request: Request<Kind, 'deleteOwner'>): Answer<Kind, 'deleteOwner'> {
    return this.#call('deleteOwner', request);
  }

  usage(request: Request<Kind, 'usage'>): Answer<Kind, 'usage'> {
    return this.#call('usage', request);
  }

  /** An upload link. Issuing one of the same `name` again renews it. */
  issueTicket(request: Request<Kind, 'issueTicket'>): Answer<Kind, 'issueTicket'> {
    return this.#call('issueTicket', request);
  }

  revokeTicket(request: Request<Kind, 'revokeTicket'>): Answer<Kind, 'revokeTicket'> {
    return this.#call('revokeTicket', request);
  }

  /** One page of an owner's upload links that still work, without their secrets. */
  listTickets(request: Request<Kind, 'listTickets'>): Answer<Kind, 'listTickets'> {
    return this.#call('listTickets', request);
  }

  /**
   * Uploads for an owner, under the same rules as their own uploads, and resolves once the file is ready. Where the
   * kind has an `unclaimedExpiry`, claim it afterwards.
   */
  async upload(
    source: UploadSource,
    options: BackendUploadOptions<Kind>,
  ): Promise<ReadyUpload<Kind> & { owner: string }> {
    checkRequest('upload', options);
    const { owner, claims, ...uploadOptions } = options;
    const link = await this.issueTicket({ owner, claims, expiresIn: OWN_LINK_SECONDS });
    try {
      const task = new UploadClient<Kind>({ endpoint: link.endpoint, store: false }).upload(source, uploadOptions);
      const upload = await task.done.catch(async (error: unknown): Promise<never> => {
        // Nothing can resume it without the link, so its bytes and its share of the quota are given back now.
        await task.cancel();
        throw error;
      });
      return { ...upload, owner };
    } finally {
      // The upload's outcome matters more than a link that nobody holds and that expires by itself.
      await this.revokeTicket({ owner, id: link.id }).catch(() => {});
    }
  }
}
