import type { JsonObject } from '../../data/json.ts';
import type { CodehookReply } from '../../hooks/protocol/messages.ts';
import type { QueryEntry } from '../queries/entry.ts';
import type { Pending } from './values.ts';

/** All that a page can wait for. Questions and answers are plain data, so that a pass can run on any thread. */
interface TaskKinds {
  query: {
    input: { entry: QueryEntry; key: string; page: string };
    result: { value: unknown; isEmpty: boolean };
  };
  /** The text of a static file. */
  file: { input: string; result: string };
  /** Whether the request's credentials meet the rule of an `#auth`. */
  login: { input: { rule: JsonObject; page: string }; result: boolean };
  /** `sent` holds the parts of the script's request that could name an operator. */
  codehook: { input: string; result: { reply: CodehookReply; sent: string } };
}

export type TaskKind = keyof TaskKinds;
export type InputOf<K extends TaskKind> = TaskKinds[K]['input'];
export type ResultOf<K extends TaskKind> = TaskKinds[K]['result'];

export interface Task<K extends TaskKind = TaskKind> {
  kind: K;
  /** Tasks of one kind and id are done once a request. */
  id: string;
  input: InputOf<K>;
}

/** A task's failure is thrown where its answer is asked for. */
export interface Tasks {
  /** Runs beside the rest, so it must change nothing. */
  result<K extends TaskKind>(task: Task<K>): ResultOf<K> | Pending;
  /** Starts once all above it in the page is settled, and holds back all below it. */
  resultInOrder<K extends TaskKind>(task: Task<K>): ResultOf<K>;
}
