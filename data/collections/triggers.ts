import type { JsonObject } from '../json.ts';
import type { RawQuery } from '../query/query-input.ts';
import type { Write } from '../store/contract.ts';
import type { Actor, Verb } from './actor.ts';

/** One record's part in a write. No password is in `previous` or `record`. */
export interface WriteEvent {
  actor: Actor;
  collection: string;
  verb: Exclude<Verb, 'GET'>;
  id: string;
  /** The request body, including update operators. It is empty for a delete. */
  body: JsonObject;
  /** The stored record, or undefined for an insert. */
  previous: JsonObject | undefined;
  /** The record as `body` leaves it, with its id and meta fields, or undefined for a delete. */
  record: JsonObject | undefined;
}

export type { RawQuery };

/** What the collection service needs of a site's hooks. It holds no lock while it waits for them. */
export interface Triggers {
  /** The verbs that any code listens to. The service calls nothing below for the others. */
  triggeredVerbs(collection: string): Promise<readonly Verb[]>;
  /** Returns the query to run, or throws to refuse the read. */
  beforeRead(actor: Actor, collection: string, asked: RawQuery): Promise<RawQuery>;
  /** Returns the body to validate and store, or throws to refuse the write. */
  beforeWrite(event: WriteEvent): Promise<JsonObject>;
  /** Returns writes that commit in the same batch as the records, so that a crash cannot lose a change's event. */
  outboxWrites(events: readonly WriteEvent[]): Promise<Write[]>;
  /** Called once the write is durable, and before it is answered. It never fails. */
  afterWrite(event: WriteEvent): Promise<void>;
}
