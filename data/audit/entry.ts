import { randomBytes } from 'node:crypto';
import type { Table, Write } from '../store/contract.ts';
import { serverTable, siteTable } from '../store/tables.ts';
import type { Action } from './actions.ts';

/** Who acts, and by which way in. Only `admin` is a signed-in user, so a key that is named like one cannot pass for them. */
export interface Principal {
  /** A user's email address, an API key's name, a member's id, or a word such as `visitor`. */
  by: string;
  via: 'admin' | 'cli' | 'api' | 'schedule' | 'hook' | 'site' | 'server';
}

/** What was done. It holds only names and ids: no secret, field value, record title or query. */
export interface AuditEvent {
  action: Action;
  /** What it was done to: a record as `posts/ID`, a collection, a file's path, a user's email address or a domain. */
  target: string;
  /** How many records or files, when the target stands for several. */
  count?: number | undefined;
  /** A few words more, such as a role or an export's format. */
  detail?: string | undefined;
  /** The record's `_version`, or the id of the file's revision. */
  revision?: number | string | undefined;
}

export interface AuditEntry extends Principal, AuditEvent {
  _id: string;
  at: string;
  tier: Tier;
}

/** Each tier has its own bound on the number of entries, so that a flood in one pushes nothing out of another. */
type Tier = 'people' | 'keys' | 'site' | 'failures';

/** A site's log, by the site's id, or the server's. */
export type AuditScope = { id: string } | 'server';

/** How the command line tells a server that a request is its own. */
export const CLI_USER_AGENT = 'pagehook-cli';

const MAX_TEXT_LENGTH = 300;

export function keyNameOf({ id, name }: { id: string; name: string }): string {
  return name || `key ${id.slice(0, 8)}`;
}

export function auditTable(scope: AuditScope): Table {
  return scope === 'server' ? serverTable('audit') : siteTable(scope.id, 'audit');
}

/** The write that adds an entry. It belongs in the same batch as the change that it describes. */
export function auditing(scope: AuditScope, { by, via }: Principal, event: AuditEvent): Write {
  const { action, target, count, detail, revision } = event;
  const now = Date.now();
  const entry: AuditEntry = {
    _id: entryId(now),
    at: new Date(now).toISOString(),
    by: bounded(by),
    via,
    action,
    target: bounded(target),
    tier: tierOf(via, action),
  };
  if (count !== undefined) entry.count = count;
  if (detail !== undefined) entry.detail = bounded(detail);
  if (revision !== undefined) entry.revision = revision;
  return { kind: 'insert', table: auditTable(scope), documents: [entry] };
}

/** Ids sort by time, so the primary key serves paging and ranges. The monotonic clock orders those of one millisecond. */
function entryId(now: number): string {
  const microseconds = (process.hrtime.bigint() / 1000n) % 2n ** 48n;
  return hex(now) + hex(microseconds) + randomBytes(4).toString('hex');
}

function hex(value: number | bigint): string {
  return value.toString(16).padStart(12, '0');
}

function tierOf(via: Principal['via'], action: Action): Tier {
  if (action === 'user.sign-in-failed') return 'failures';
  if (via === 'site' || via === 'hook') return 'site';
  return via === 'api' || via === 'server' ? 'keys' : 'people';
}

function bounded(text: string): string {
  return (text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1)}…` : text).toWellFormed();
}
