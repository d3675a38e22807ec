import { auditingRun } from '../../../jobs/runs/audit-run.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { Lease } from '../../../jobs/lease/lease.ts';
import type { SiteJobs } from '../../../jobs/site-jobs.ts';
import type { BackgroundCalls } from '../../protocol/host-calls.ts';
import type { Cause, Handlers } from '../../protocol/peer.ts';
import { actorOf, resolveQuery } from './records.ts';
import { stepCalls } from './steps.ts';

export function backgroundCalls(
  data: SiteData,
  jobs: SiteJobs,
  leaseOf: (workerId: string) => Lease,
): Handlers<BackgroundCalls> {
  const { runs, schedules, events, mail } = jobs;

  /**
   * Delayed and bulk work start a new chain, so that a job can reschedule itself without exceeding triggerDepth. Work
   * that a listener to runs starts does not, since it sets that listener off again.
   */
  const depthOfNewChain = async ({ run, depth = 0 }: Cause): Promise<number> =>
    depth > 0 && run !== undefined && (await runs.deliversRunEvent(run)) ? depth : 0;

  return {
    async 'runs.start'(run, cause) {
      const depth = run.at === undefined ? cause.depth : await depthOfNewChain(cause);
      return runs.start({ ...run, depth }, undefined, cause.isLoading);
    },
    async 'runs.startEach'({ name, ...wanted }, cause) {
      const selected = await data.collections.select(
        actorOf(cause),
        wanted.collection,
        { query: await resolveQuery(data, wanted) },
        { unlimited: true },
      );
      return runs.startEach(name, selected.stream(), await depthOfNewChain(cause));
    },
    'runs.get': ({ id }) => runs.get(id),
    'runs.await': ({ id, timeoutMs }) => runs.untilEnded(id, timeoutMs),
    'runs.list': (filter) => runs.list(filter),
    'runs.control': ({ id, action, compensate }) => runs.control(id, action, undefined, { compensate }),
    'runs.delete': ({ id }, cause) => runs.delete(id, auditingRun(data, actorOf(cause), 'delete')),
    'runs.sendEvent': ({ id, ...event }, { isLoading }) => runs.sendEvent(id, event, undefined, isLoading),
    'runs.progress': ({ workerId, progress }) => leaseOf(workerId).report(progress),
    'runs.broadcast': (signal) => jobs.workflows.broadcast(signal),
    ...stepCalls(leaseOf),
    'schedules.add': (schedule) => schedules.add(schedule),
    'schedules.remove': ({ name }) => schedules.remove(name),
    async 'events.emit'(event, { depth, isLoading }) {
      await events.check(event, isLoading);
      return events.emit({ ...event, source: 'hook' }, depth);
    },
    'mail.send': (message) => mail.send(message),
  };
}
