import type { Status, Ticket, TicketList, TicketRequest, Upload, Usage } from './wire.js';

export interface OwnedUpload<Kind extends string = string> extends Upload<Kind> {
  owner: string;
}

export interface DownloadUrl {
  url: string;
  expiresAt: string;
}

interface OneUpload {
  id: string;
  /** When given, another owner's upload is not found. Give it whenever the id came from a user. */
  owner?: string;
}

type Nothing = Record<string, never>;

/** What the `Manage` function takes and answers, by action. */
export interface ManageActions<Kind extends string = string> {
  get: { request: OneUpload; answer: OwnedUpload<Kind> };
  list: {
    request: { owner: string; kind?: Kind; status?: Status; cursor?: string; limit?: number };
    answer: { uploads: OwnedUpload<Kind>[]; cursor?: string };
  };
  /** `expiresIn` is in seconds, an hour at most. */
  downloadUrl: { request: OneUpload & { expiresIn?: number }; answer: DownloadUrl };
  /** A file of another `kind` is refused. With `lock`, only the back end can delete the file. */
  claim: { request: OneUpload & { kind?: Kind; lock?: boolean }; answer: OwnedUpload<Kind> };
  delete: { request: OneUpload; answer: Nothing };
  deleteOwner: { request: { owner: string }; answer: Nothing };
  usage: { request: { owner: string }; answer: Usage };
  /** `claims` are shown to the `policy` function. */
  issueTicket: { request: TicketRequest<Kind> & { owner: string; claims?: Record<string, string> }; answer: Ticket };
  revokeTicket: { request: { owner: string; id: string }; answer: Nothing };
  listTickets: { request: { owner: string; cursor?: string }; answer: TicketList<Kind> };
}

/** Payload for the `Manage` function, after `grantManage`. */
export type ManageCall<Kind extends string = string> = {
  [Action in keyof ManageActions]: { action: Action } & ManageActions<Kind>[Action]['request'];
}[keyof ManageActions];
