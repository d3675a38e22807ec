import { randomUUID } from 'node:crypto';
import { allOf, among, equals, noneOf, orderBy, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { announcingStarts, ClaimConflict } from '../events/run-events.ts';
import { hasDied, newNodeId } from './nodes.ts';
import { settled, type Run } from '../runs/run-record.ts';

interface ClaimRequest {
  queue: string;
  count: number;
  /** The ids of runs that this node is still performing, even if their leases have expired. */
  except: string[];
  /** Whether to lock the queue against other nodes. */
  isExclusive: boolean;
}

/** This node's claims on a site's runs. */
export interface Claims {
  /** Expires the leases of nodes that are known to be dead. Call it before the first claim on a queue. */
  recover(queue: string): Promise<void>;
  /** Returns the runs that were claimed, and when to look for more. */
  claim(request: ClaimRequest): Promise<{ runs: Run[]; nextAt?: number | undefined }>;
  /** Extends the leases of these runs, and this node's locks on its exclusive queues. */
  renew(runs: readonly Run[]): Promise<void>;
  /** Releases the lock on an exclusive queue. */
  leave(queue: string): Promise<void>;
}

/** What a lost lease adds to a run's crash score. */
export const CRASH_SCORE_OF_ACCIDENT = 1;

class QueueLocked extends Error {
  readonly until: number;
  constructor(until: number) {
    super('Another node holds the lock on this queue.');
    this.until = until;
  }
}

export function createClaims(context: JobsContext): Claims {
  const { store, tables, config } = context;
  const { runs, holders } = tables;
  const node = newNodeId();
  const exclusive = new Set<string>();
  const ours = equals('node', node);
  const byDueTime = [orderBy('dueAt')];
  const isAbandonedBy = (holder: string): boolean => store.isExclusive || hasDied(holder);

  return {
    async recover(queue) {
      const leased = allOf(
        equals('queue', queue),
        where('dueAt', { op: 'gte', value: 0 }),
        where('dueAt', { op: 'lte', value: Date.now() + (await config()).limits.leaseMs }),
        noneOf(equals('workerId', null)),
      );
      const dead = (await runs.list({ filter: leased })).filter((run) => isAbandonedBy(run.workerId ?? ''));
      const holder = await holders.get(queue);
      const writes = dead.map(({ _id, workerId }) =>
        // The run becomes due at its original time, so that it keeps its place in the queue.
        runs.updating({ filter: allOf(equals('_id', _id), equals('workerId', workerId)) }, (run) =>
          settled(run, { leaseUntil: Math.min(run.wakeAt, run.leaseUntil) }),
        ),
      );
      if (holder && isAbandonedBy(holder.node))
        writes.push(holders.deleting(allOf(equals('_id', queue), equals('node', holder.node))));
      if (writes.length > 0) await store.write(writes);
    },

    async claim({ queue, count, except, isExclusive }) {
      const waiting = allOf(
        equals('queue', queue),
        where('dueAt', { op: 'gte', value: 0 }),
        noneOf(among('_id', except)),
      );
      const [first] = await runs.list({ filter: waiting, sort: byDueTime, limit: 1 });
      const now = Date.now();
      if (!first || (first.dueAt ?? 0) > now) return { runs: [], nextAt: first?.dueAt ?? undefined };

      const until = now + (await config()).limits.leaseMs;
      const holding = holders.upserting(queue, (holder) => {
        if (holder && holder.node !== node && holder.until > now) throw new QueueLocked(holder.until);
        return { _id: queue, node, until };
      });
      const claimId = randomUUID();
      const due = {
        filter: allOf(waiting, where('dueAt', { op: 'lte', value: now })),
        sort: byDueTime,
        limit: count,
      };
      const starts = await announcingStarts(context, first, due);
      const claiming = runs.updating({ ...due, filter: starts.filter }, (run) =>
        claimed(run, `${node} ${claimId} ${run._id}`, now, until),
      );
      try {
        const results = await store.write([...(isExclusive ? [holding] : []), ...starts.writes, claiming]);
        if (isExclusive) exclusive.add(queue);
        return {
          runs: (results.at(-1)?.documents as Run[]).filter(({ workerId }) => workerId !== null),
          nextAt: now,
        };
      } catch (error) {
        if (error instanceof QueueLocked) return { runs: [], nextAt: error.until };
        if (error instanceof ClaimConflict) return { runs: [], nextAt: now };
        throw error;
      }
    },

    async renew(held) {
      const until = Date.now() + (await config()).limits.leaseMs;
      const workers = new Set(held.map(({ workerId }) => workerId));
      await store.write([
        runs.updating(
          {
            filter: among(
              '_id',
              held.map(({ _id }) => _id),
            ),
          },
          (run) => (workers.has(run.workerId) ? settled(run, { leaseUntil: until }) : run),
        ),
        ...(exclusive.size > 0
          ? [holders.updating({ filter: ours }, (holder) => ({ ...holder, until }))]
          : []),
      ]);
    },

    async leave(queue) {
      if (exclusive.delete(queue)) await holders.commit(holders.deleting(allOf(equals('_id', queue), ours)));
    },
  };
}

function claimed(run: Run, workerId: string, now: number, leaseUntil: number): Run {
  // A paused run is due only if the node that held it has died. Its lease is cleared, and it stays paused.
  if (run.status === 'paused') return settled(run, { workerId: null });
  const crashScore = run.strain + (run.workerId === null ? 0 : CRASH_SCORE_OF_ACCIDENT);
  return settled(run, {
    status: 'running',
    workerId,
    leaseUntil,
    strain: crashScore,
    isWoken: false,
    startedAt: run.startedAt ?? now,
  });
}
