import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Collections } from '../collections/service.ts';
import type { Bulk, Checked, UndoEntry } from '../collections/write/bulk.ts';
import { AppError } from '../errors.ts';
import { equals, everything } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';

/** An import that has begun to write. It is final once it is `done`, and until then can be undone. */
interface Job {
  _id: string;
  siteId: string;
  collection: string;
  madeCollection: boolean;
  state: 'writing' | 'undoing' | 'done';
  /** How many pages of the journal are left. */
  pages: number;
  worker: Worker;
  seenAt: number;
}

interface Worker {
  host: string;
  pid: number;
  /** In a container, the next process has the same pid. */
  startedAt: number;
}

/** An undo log entry for one batch. It commits with that batch. */
interface Page {
  _id: string;
  /** JSON text. */
  entries: string;
}

export interface Journal {
  begin(siteId: string, bulk: Bulk): Promise<Job>;
  /** Both of these fail if the job has been treated as abandoned in the meantime. */
  recording(job: Job, page: number, written: readonly Checked[]): Write[];
  complete(job: Job, alongside?: Write[]): Promise<void>;
  /** Undoes a job that is not done, and removes it. It is safe to repeat, and to run on two nodes at once. */
  settle(job: Job, collections: Collections | undefined): Promise<void>;
  /** The jobs whose process has died, or has been silent for too long. */
  abandoned(): Promise<Job[]>;
}

const SILENCE_MS = 30_000;
const actor = { kind: 'seed' } as const;

export function createJournal(store: Store): Journal {
  const jobs = documentsOf<Job>(store, serverTable('imports'));
  const pages = documentsOf<Page>(store, serverTable('import-pages'));
  const worker = { host: hostname(), pid: process.pid, startedAt: performance.timeOrigin };
  const pageId = (job: Job, page: number): string => `${job._id}.${page}`;

  const advancing = ({ _id }: Job, change: Partial<Job>): Write =>
    jobs.upserting(_id, (current) => {
      if (current?.state !== 'writing') throw new AppError(409, 'The import stalled, and was undone.');
      return { ...current, ...change, seenAt: Date.now() };
    });
  const changing = ({ _id }: Job, change: (current: Job) => Partial<Job>): Write =>
    jobs.updating({ filter: equals('_id', _id) }, (now) => ({
      ...now,
      ...change(now),
      worker,
      seenAt: Date.now(),
    }));

  return {
    async begin(siteId, { collection, exists }) {
      const target = { siteId, collection: collection.name, madeCollection: !exists };
      const job: Job = {
        _id: randomUUID(),
        ...target,
        state: 'writing',
        pages: 0,
        worker,
        seenAt: Date.now(),
      };
      await jobs.commit(jobs.inserting(job));
      return job;
    },

    recording(job, page, written) {
      const entries = written.map(({ record, previous }) => ({
        id: record._id,
        version: record._version,
        previous,
      }));
      return [
        advancing(job, { pages: page }),
        pages.inserting({ _id: pageId(job, page), entries: JSON.stringify(entries) }),
      ];
    },

    async complete(job, alongside = []) {
      await store.write([advancing(job, { state: 'done' }), ...alongside]);
    },

    async settle(given, collections) {
      const stopping = changing(given, ({ state }) => ({ state: state === 'done' ? state : 'undoing' }));
      const [job] = (await jobs.commit(stopping)).documents;
      if (!job) return;
      const bulk = job.state === 'undoing' ? await collections?.bulk(actor, job.collection) : undefined;
      const pagesAtOnce = bulk ? 1 : 20;
      for (let last = job.pages; last > 0; last -= pagesAtOnce) {
        const left = Math.max(0, last - pagesAtOnce);
        const page = bulk && (await pages.get(pageId(job, last)));
        const forgetting = Array.from({ length: last - left }, (_, back) =>
          pages.deleting(pageId(job, last - back)),
        );
        const progress = [...forgetting, changing(job, () => ({ pages: left }))];
        if (page) await bulk.undo(JSON.parse(page.entries) as UndoEntry[], progress);
        else await store.write(progress);
      }
      if (
        collections &&
        bulk?.exists &&
        job.madeCollection &&
        !bulk.collection.fields &&
        !bulk.collection.access
      ) {
        const isEmpty = (await store.count(collections.tableOf(job.collection), everything)) === 0;
        if (isEmpty) await collections.drop(actor, job.collection);
      }
      await jobs.commit(jobs.deleting(job._id));
    },

    abandoned: async () =>
      (await jobs.list()).filter(
        (job) => Date.now() - job.seenAt > SILENCE_MS || hasDied(job.worker, worker),
      ),
  };
}

function hasDied({ host, pid, startedAt }: Worker, self: Worker): boolean {
  if (host !== self.host) return false;
  if (pid === self.pid) return startedAt !== self.startedAt;
  try {
    // Signal 0 only asks whether the process exists.
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
