import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  MongoNetworkError,
  Timestamp,
  type ChangeStream,
  type ChangeStreamOptions,
  type Db,
  type Document,
  type ServerSessionId,
  type TopologyDescription,
} from 'mongodb';
import type { Change } from '../contract.ts';
import type { Feed } from '../feed.ts';
import { isUnavailable } from './errors.ts';
import type { Identity } from './identity.ts';
import { FILL_MARK, OWN_PREFIX, tableOf } from './rows.ts';

/** Other nodes see a write within this time, or else they stop trusting their caches. */
const MAX_LAG_MS = 900;
/** An idle stream answers this often, which distinguishes it from a stalled one. */
const POLL_MS = 200;
/** A connection that has died silently is abandoned after this long. */
const STALLED_MS = 10_000;
const RETRY_MS = 250;
const BATCH_EVENTS = 5000;

const KINDS: Record<string, 'insert' | 'update' | 'delete'> = {
  insert: 'insert',
  replace: 'update',
  update: 'update',
  delete: 'delete',
};

const OF_A_TABLE = { 'ns.coll': { $not: { $regex: `^${OWN_PREFIX.replace('.', '\\.')}` } } };
const PIPELINE = [
  // A restore renames collections of our own into tables.
  { $match: { $or: [OF_A_TABLE, { operationType: 'rename' }] } },
  { $match: { [`updateDescription.updatedFields.${FILL_MARK}`]: { $exists: false } } },
  { $project: { operationType: 1, ns: 1, documentKey: 1, lsid: 1, 'fullDocument.revision': 1 } },
];

interface StreamEvent {
  operationType: string;
  ns?: { coll?: string };
  documentKey?: { _id: string };
  lsid?: ServerSessionId;
  fullDocument?: { revision?: string };
}

export interface Follower {
  isCurrent: () => boolean;
  stop: () => Promise<void>;
}

/** Publishes to the change feed every write that other nodes make from now on. */
export async function followChanges(db: Db, identity: Identity, feed: Feed): Promise<Follower> {
  const stopping = new AbortController();
  const isStopped = (): boolean => stopping.signal.aborted;
  let stream: ChangeStream<Document, StreamEvent> | undefined;
  /** Every write made before this time has been published. */
  let heardUpTo = performance.now();

  async function relay(from: ChangeStreamOptions): Promise<void> {
    if (isStopped()) return;
    const options = { ...from, maxAwaitTimeMS: POLL_MS, batchSize: BATCH_EVENTS };
    stream = db.watch<Document, StreamEvent>(PIPELINE, options);
    while (!isStopped()) {
      const askedAt = performance.now();
      let events = 0;
      for (let event = await unlessStalled(stream.tryNext()); event; event = await stream.tryNext()) {
        if (event.operationType === 'invalidate') return;
        if (!identity.wrote(event.fullDocument?.revision, event.lsid)) feed.publish(changeOf(event));
        events++;
        if (stream.bufferedCount() === 0) break;
      }
      if (events < BATCH_EVENTS) heardUpTo = askedAt;
    }
  }

  // After an outage the stream resumes from its last position. If it cannot, subscribers get a `reset`.
  async function follow(from: ChangeStreamOptions | undefined): Promise<void> {
    while (!isStopped()) {
      if (from) {
        const canResume = await relay(from).then(() => false, isUnavailable);
        const resumeAfter = stream?.resumeToken;
        from = canResume && resumeAfter ? { resumeAfter } : undefined;
        heardUpTo = -Infinity;
        await stream?.close().catch(() => undefined);
      }
      await sleep(RETRY_MS, undefined, { ref: false });
      if (from || isStopped()) continue;
      from = await fromNow(db).catch(() => undefined);
      if (from) feed.publish({ kind: 'reset' });
    }
  }

  db.client.on('topologyDescriptionChanged', ({ previousDescription, newDescription }) => {
    const [before, now] = [primaryIn(previousDescription), primaryIn(newDescription)];
    if (before === now) return;
    heardUpTo = -Infinity;
    // Data read from the previous primary may have been rolled back, and no change event reports that.
    if (now !== undefined) feed.publish({ kind: 'reset' });
  });

  void follow(await fromNow(db));
  return {
    isCurrent: () => performance.now() - heardUpTo < MAX_LAG_MS,
    async stop() {
      stopping.abort();
      await stream?.close();
    },
  };
}

function unlessStalled<T>(reading: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new MongoNetworkError('The change stream is silent.')),
      STALLED_MS,
    ).unref();
    reading.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

function primaryIn({ servers }: TopologyDescription): string | undefined {
  return [...servers.values()].find(({ type }) => type === 'RSPrimary')?.address;
}

async function fromNow(db: Db): Promise<ChangeStreamOptions> {
  const { operationTime } = (await db.command({ ping: 1 })) as { operationTime: Timestamp };
  return { startAtOperationTime: new Timestamp({ t: operationTime.t, i: operationTime.i + 1 }) };
}

function changeOf({ operationType, ns, documentKey }: StreamEvent): Change {
  const kind = KINDS[operationType];
  if (!kind || ns?.coll === undefined || !documentKey) return { kind: 'reset' };
  return { kind, table: tableOf(ns.coll), ids: [documentKey._id] };
}
