import { randomUUID } from 'node:crypto';
import type { Table, Write } from '../store/contract.ts';
import { serverTable, siteTable } from '../store/tables.ts';
import type { Action } from './actions.ts';

/** Who acts, and by which way in. Only `admin` is a signed-in user, so a key that is named like one cannot pass for them. */
export interface Principal {
  /** A user's email address, an API key's name, a member's id, or a word such as `visitor`. */
  by: string;
  via: 'admin' | 'cli' | 'api' | 'mcp' | 'hook' | 'site' | 'server';
  /** They asked for it earlier, and the server carries it out now. */
  isScheduled?: true;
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
  /** The record's `_version`, or the id of the file's revision or of the run. */
  revision?: number | string | undefined;
}

export interface AuditEntry extends Omit<Principal, 'isScheduled'>, AuditEvent {
  _id: string;
  at: string;
  tier: Tier;
}

/** Each tier has its own bound on the number of entries, so that a flood in one pushes nothing out of another. */
export type Tier =
  /** What is done in the admin or on the command line. */
  | 'people'
  /** What full-access keys and the server do, other than `data`. */
  | 'keys'
  /** The writes of records, media and key-values by full-access keys, which a program may make all day. */
  | 'data'
  /** What visitors, members, limited keys and hooks do. */
  | 'site'
  | 'failures';

/** A site's log, by the site's id, or the server's. */
export type AuditScope = { id: string } | 'server';

/** How the command line tells a server that a request is its own. */
export const CLI_USER_AGENT = 'pagehook-cli';

const MAX_TEXT_LENGTH = 300;
const HEX_DIGITS = 12;
/** The log's own words for who acts. A site's key must not pass for one of them. */
const RESERVED_NAMES = ['operator', 'operator key', 'server', 'site folder', 'visitor', 'hook'];

export function keyNameOf({ id, name }: { id: string; name: string }): string {
  const byId = `key ${id.slice(0, 8)}`;
  return RESERVED_NAMES.includes(name) ? `${name} (${byId})` : name || byId;
}

export function auditTable(scope: AuditScope): Table {
  return scope === 'server' ? serverTable('audit') : siteTable(scope.id, 'audit');
}

/** The write that adds an entry. It belongs in the same batch as the change that it describes. */
export function auditing(scope: AuditScope, principal: Principal, event: AuditEvent): Write {
  return { kind: 'insert', table: auditTable(scope), documents: [entryOf(newEntryId(), principal, event)] };
}

/** For an operation of several commits: the first adds the entry with this id, and each later one adds to its count. */
export function auditingPart(scope: AuditScope, principal: Principal, event: AuditEvent, id: string): Write {
  const part = entryOf(id, principal, event);
  return {
    kind: 'upsert',
    table: auditTable(scope),
    id,
    change: (stored) =>
      stored ? { ...stored, count: ((stored as AuditEntry).count ?? 0) + (part.count ?? 0) } : part,
  };
}

/** Ids sort by time, so the primary key serves paging and ranges. The monotonic clock orders those of one millisecond. */
export function newEntryId(): string {
  const microseconds = (process.hrtime.bigint() / 1000n) % 2n ** 48n;
  return firstIdAt(Date.now()) + hex(microseconds) + randomUUID().slice(0, 8);
}

/** Sorts before the id of every entry from this time on, and after all earlier ones. */
export function firstIdAt(time: number): string {
  return hex(Math.max(0, time));
}

function hex(value: number | bigint): string {
  return value.toString(16).padStart(HEX_DIGITS, '0');
}

function entryOf(_id: string, { by, via, isScheduled }: Principal, event: AuditEvent): AuditEntry {
  const { action, target, count, detail = isScheduled && 'as scheduled', revision } = event;
  const entry: AuditEntry = {
    _id,
    at: new Date(parseInt(_id.slice(0, HEX_DIGITS), 16)).toISOString(),
    by: bounded(by),
    via,
    action,
    target: bounded(target),
    tier: tierOf(via, action),
  };
  if (count !== undefined) entry.count = count;
  if (detail !== undefined) entry.detail = bounded(detail);
  if (revision !== undefined) entry.revision = revision;
  return entry;
}

function tierOf(via: Principal['via'], action: Action): Tier {
  if (action === 'user.sign-in-failed') return 'failures';
  if (via === 'admin' || via === 'cli') return 'people';
  if (via === 'site' || via === 'hook') return 'site';
  const isData = /^(record|member|media|key-value|run)\./.test(action) && !/\.(import|export)$/.test(action);
  return isData ? 'data' : 'keys';
}

function bounded(text: string): string {
  return (text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1)}…` : text).toWellFormed();
}
