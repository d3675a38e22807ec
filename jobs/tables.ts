import { orderBy } from '../data/query/tree.ts';
import type { Store } from '../data/store/contract.ts';
import { documentsOf, type Documents } from '../data/store/documents.ts';
import { siteTable } from '../data/store/tables.ts';
import type { Run, Step } from './runs/run-record.ts';
import type { Health } from './schedules/incident.ts';

/** An event that was sent to one run. It is kept until a wait takes it. */
interface Delivery {
  _id: string;
  run: string;
  type: string;
  payload: string;
  sentAt: number;
  /** The id of the step that consumed it. */
  takenBy: string | null;
}

/** One blob of a step's large result. Its id is the step's and the part's index. */
export interface ResultPart {
  _id: string;
  run: string;
  step: string;
  blob: string;
}

/** An idempotency key. Inserting it a second time fails, which keeps the work from happening twice. */
interface UsedKey {
  _id: string;
  run: string | null;
  createdAt: number;
}

/** One pair of a run's metadata, with the fields that a list of runs can be filtered by and that never change. */
interface MetadataRow extends Pick<Run, 'kind' | 'name' | 'createdAt' | 'metadata'> {
  _id: string;
  run: string;
  /** `key=value` */
  pair: string;
}

/** The lock on a queue with a concurrency limit. One node holds it at a time, so that node's count is the total. */
interface QueueHolder {
  _id: string;
  node: string;
  until: number;
}

/** A console snippet that runs in the background. Its id is that of its run. */
interface StoredSnippet {
  _id: string;
  run: string;
  by: string;
  hasBegun: boolean;
  /** These two are JSON text. */
  code: string;
  transcript: string;
}

export interface Schedule extends Health {
  _id: string;
  kind: 'job' | 'cron';
  name: string;
  expression: string;
  timezone: string;
  input: string;
  /** Whether the site's code declares it. If so, it is deleted when the declaration is. */
  isFromCode: boolean;
  isOnce: boolean;
  /** Null once the schedule has no more times, or was unscheduled. */
  nextAt: number | null;
  lastRun: string | null;
}

export interface RunTables {
  runs: Documents<Run>;
  steps: Documents<Step>;
  resultParts: Documents<ResultPart>;
  deliveries: Documents<Delivery>;
  keys: Documents<UsedKey>;
  metadata: Documents<MetadataRow>;
  holders: Documents<QueueHolder>;
  schedules: Documents<Schedule>;
  snippets: Documents<StoredSnippet>;
  /** Called only for a site that has background work. */
  ensureIndexes(): Promise<void>;
}

export function createRunTables(store: Store, siteId: string): RunTables {
  const table = <T extends { _id: string }>(name: string): Documents<T> =>
    documentsOf<T>(store, siteTable(siteId, name));
  const tables = {
    runs: table<Run>('runs'),
    steps: table<Step>('run-steps'),
    resultParts: table<ResultPart>('run-results'),
    deliveries: table<Delivery>('run-events'),
    keys: table<UsedKey>('run-keys'),
    metadata: table<MetadataRow>('run-metadata'),
    holders: table<QueueHolder>('run-queues'),
    schedules: table<Schedule>('schedules'),
    snippets: table<StoredSnippet>('run-snippets'),
  };
  const indexes: [keyof typeof tables, ...string[]][] = [
    ['runs', 'queue', 'dueAt'],
    ['runs', 'createdAt'],
    ['runs', 'status', 'createdAt'],
    ['runs', 'status', 'dueAt'],
    ['runs', 'name', 'createdAt'],
    ['runs', 'parent'],
    ['runs', 'finishedAt'],
    ['steps', 'run'],
    ['steps', 'waitsFor', 'status'],
    ['resultParts', 'run'],
    ['deliveries', 'run'],
    ['keys', 'run'],
    ['metadata', 'run'],
    ['metadata', 'pair', 'createdAt'],
  ];

  return {
    ...tables,
    async ensureIndexes() {
      await Promise.all(
        indexes.map(([name, ...fields]) =>
          store.ensureIndex(tables[name].table, { keys: fields.map((field) => orderBy(field)) }),
        ),
      );
    },
  };
}
