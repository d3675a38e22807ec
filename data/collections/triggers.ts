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
  /** What was sent, update operators included. Empty for a delete. */
  body: JsonObject;
  /** As it is stored; undefined for a new record. */
  previous: JsonObject | undefined;
  /** As `body` makes it, with its id and meta fields; undefined for a delete. */
  record: JsonObject | undefined;
}

export type { RawQuery };

/** What the collection service needs of a site's hooks. It holds no lock while it waits for them. */
export interface Triggers {
  /** The verbs that any code listens to. The service calls nothing below for the others. */
  triggeredVerbs(collection: string): Promise<readonly Verb[]>;
  /** Gives the query to go on with, or refuses. */
  beforeRead(actor: Actor, collection: string, asked: RawQuery): Promise<RawQuery>;
  /** Gives the body to go on with, which is then validated, or refuses. */
  beforeWrite(event: WriteEvent): Promise<JsonObject>;
  /** Writes that commit in the same batch as the records, so that no crash parts a change from its event. */
  outboxWrites(events: readonly WriteEvent[]): Promise<Write[]>;
  /** Called once the write is durable, and before it is answered. It never fails. */
  afterWrite(event: WriteEvent): Promise<void>;
}
