import { orderBy } from '../data/query/tree.ts';
import type { Store } from '../data/store/contract.ts';
import { documentsOf, type Documents } from '../data/store/documents.ts';
import { siteTable } from '../data/store/tables.ts';
import type { Run, Step } from './runs/run-record.ts';

/** An event that was sent to one run. It is kept until a wait takes it. */
interface Delivery {
  _id: string;
  run: string;
  type: string;
  payload: string;
  sentAt: number;
  /** The step. */
  takenBy: string | null;
}

/** That it exists is what keeps a thing from happening twice. */
interface UsedKey {
  _id: string;
  run: string | null;
  createdAt: number;
}

/** A queue with a limit is worked by one node at a time, so that this node's count is the whole count. */
interface QueueHolder {
  _id: string;
  node: string;
  until: number;
}

export interface Schedule {
  _id: string;
  kind: 'job' | 'cron';
  name: string;
  expression: string;
  timezone: string;
  input: string;
  /** It stands in the code, and goes when that line does. */
  isFromCode: boolean;
  isOnce: boolean;
  /** Null once it has no more slots, or was unscheduled. */
  nextAt: number | null;
  lastRun: string | null;
}

export interface RunTables {
  runs: Documents<Run>;
  steps: Documents<Step>;
  deliveries: Documents<Delivery>;
  keys: Documents<UsedKey>;
  holders: Documents<QueueHolder>;
  schedules: Documents<Schedule>;
  /** Only a site that has background work gets them. */
  ensureIndexes(): Promise<void>;
}

export function createRunTables(store: Store, siteId: string): RunTables {
  const table = <T extends { _id: string }>(name: string): Documents<T> =>
    documentsOf<T>(store, siteTable(siteId, name));
  const tables = {
    runs: table<Run>('runs'),
    steps: table<Step>('run-steps'),
    deliveries: table<Delivery>('run-events'),
    keys: table<UsedKey>('run-keys'),
    holders: table<QueueHolder>('run-queues'),
    schedules: table<Schedule>('schedules'),
  };
  const indexes: [keyof typeof tables, ...string[]][] = [
    ['runs', 'queue', 'dueAt'],
    ['runs', 'status'],
    ['runs', 'name'],
    ['runs', 'finishedAt'],
    ['steps', 'run'],
    ['steps', 'waitsFor', 'status'],
    ['deliveries', 'run'],
    ['keys', 'run'],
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
