import type { SiteConfig } from '../../../data/sites/config.ts';
import { isHeldBack } from '../../../data/sites/staging.ts';
import { PermanentFailure, type JobHandler } from '../../../jobs/context.ts';
import type { Lease } from '../../../jobs/lease/lease.ts';
import { errorTextOf } from '../../../jobs/runs/run-record.ts';

/** The progress of a run that was held. It outlasts a retry, and so tells that someone asked for this one to be sent. */
const HELD = { isHeld: true };

/** A site's job handlers, changed so that a staging copy sends and publishes only what it has been switched on for. */
export function holdingBack(site: SiteConfig, handlers: JobHandler[]): JobHandler[] {
  if (!site.staging) return handlers;
  // Mail is held without a mail server too, or it would all go out on the day that there is one.
  const needsMailHandler = isHeldBack(site, 'mail') && !handlers.some(({ kind }) => kind === 'mail');
  const mail: JobHandler = { kind: 'mail', name: 'mail', perform: (lease) => hold(lease, 'mail') };

  return (needsMailHandler ? [...handlers, mail] : handlers).map((handler) => {
    if (handler.kind === 'mail') return holdingSends(site, handler, 'mail');
    if (handler.kind === 'webhook') return holdingSends(site, handler, 'webhooks');
    if (handler.name !== 'pagehook.publish' || !isHeldBack(site, 'schedules')) return handler;
    const failure = 'Schedules are switched off on this staging site.';
    return { ...handler, perform: () => Promise.reject(new PermanentFailure(failure)) };
  });
}

/** What was queued before the switch was turned on stays held, so that turning it on releases no backlog. */
function holdingSends(site: SiteConfig, handler: JobHandler, what: 'mail' | 'webhooks'): JobHandler {
  return {
    ...handler,
    perform(lease) {
      const isRetried = (lease.progress as Partial<typeof HELD> | null)?.isHeld === true;
      const queuedAt = isRetried ? Date.now() : lease.run.createdAt;
      return isHeldBack(site, what, queuedAt) ? hold(lease, what) : handler.perform(lease);
    },
  };
}

/** The run ends as canceled, and not as failed, since a failure would be reported by mail and by an event. */
function hold(lease: Lease, what: 'mail' | 'webhooks'): Promise<void> {
  const now = Date.now();
  const message = `It was held, because this staging site was set to send no ${what}.`;
  return lease.release(now, {
    status: 'canceled',
    finishedAt: now,
    progress: JSON.stringify(HELD),
    error: errorTextOf({ name: 'Held', message }),
  });
}
