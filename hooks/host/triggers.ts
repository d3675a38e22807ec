import type { Logger } from 'pino';
import type { Actor, Verb } from '../../data/collections/actor.ts';
import type { RawQuery, Triggers } from '../../data/collections/triggers.ts';
import { validationError } from '../../data/collections/fields/validate.ts';
import { AppError, codeForbidden } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import { limitError } from '../../data/limits.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { SiteJobs } from '../../jobs/site-jobs.ts';
import type { TriggerCall } from '../protocol/guest-calls.ts';
import { createAfterTriggers, logFailure, type PreparedCall } from './after-triggers.ts';
import { causeOf } from './calls/records.ts';
import type { CodeStore } from './code-store.ts';
import { fieldKindsOf } from './field-kinds.ts';
import { createOwnWrites } from './own-writes.ts';
import { keyShownTo } from './shown-key.ts';
import type { Supervisor } from './supervisor.ts';

interface Options {
  code: CodeStore;
  supervisor: Supervisor;
  data: SiteData;
  envOf: (config: SiteConfig) => Env;
  log: Logger;
  /** Record changes are events too, and a trigger that loses its process becomes a run. */
  jobs: Pick<SiteJobs, 'events' | 'runs'>;
}

type Firing = Omit<TriggerCall, 'headers' | 'key' | 'member' | 'kinds'>;

export function createTriggers({ code, supervisor, data, envOf, log, jobs }: Options): Triggers {
  const { events, runs } = jobs;
  const ownWrites = createOwnWrites();
  const runAfterTriggers = createAfterTriggers({ supervisor, runs, log });

  /** Returns undefined if no trigger applies. */
  async function prepare(actor: Actor, firing: Firing, number?: number): Promise<PreparedCall | undefined> {
    const { collection: name, moment, verb } = firing;
    const { manifest } = await code.current();
    const hasTrigger = manifest.triggers.some(
      (trigger) => trigger.collection === name && trigger.moment === moment && trigger.verb === verb,
    );
    const { request, depth = 0, reading, isLoading, firings = [] } = causeOf(actor);
    const isRead = verb === 'GET';
    if (!hasTrigger || (isRead && reading === name)) return undefined;
    if (actor.cause?.forbidsCode) throw codeForbidden();

    const site = await data.config();
    const { limits } = site;
    if (depth >= limits.triggerDepth)
      throw limitError(508, `The chain of triggers on "${name}"`, 'triggerDepth', limits);
    const collection = (await data.collections.catalog.current()).get(name) ?? { name };
    const call = {
      headers: actor.cause?.headers?.() ?? {},
      key: keyShownTo({ settings: site.settings, env: () => envOf(site) }, actor),
      member: actor.member,
      kinds: fieldKindsOf(collection),
      ...firing,
    };
    const cause = {
      request,
      depth: depth + 1,
      reading: isRead ? name : reading,
      isLoading,
      firings: firings.concat(number ?? []),
    };
    return { manifest, collection, call, cause };
  }

  async function fireBefore(actor: Actor, firing: Firing, number?: number): Promise<JsonObject> {
    const prepared = await prepare(actor, firing, number);
    if (!prepared) return firing.body as JsonObject;
    const { call, cause } = prepared;
    const result = await (await supervisor.processForTrigger(cause)).call('trigger', call, { cause });
    if ('body' in result) return result.body as JsonObject;

    const { status, message, field } = result.refusal;
    if (field !== undefined) throw validationError([{ field, message: [message, 'REFUSED'] }]);
    throw new AppError(Number.isInteger(status) && status >= 400 && status < 600 ? status : 400, message);
  }

  return {
    async triggeredVerbs(collection) {
      const verbs: Verb[] = [...(await events.triggeredVerbs(collection))];
      for (const trigger of (await code.current()).manifest.triggers) {
        if (trigger.collection !== collection) continue;
        verbs.push(trigger.verb);
        // So that `ownWrites` hears of it, if this trigger updates the record that it judges.
        if (trigger.moment === 'before' && !['GET', 'POST'].includes(trigger.verb))
          verbs.push('PUT', 'PATCH');
      }
      return verbs;
    },
    async beforeRead(actor, collection, asked) {
      const firing = { collection, moment: 'before', verb: 'GET', body: { ...asked } } as const;
      return (await fireBefore(actor, firing)) as JsonObject & RawQuery;
    },
    beforeWrite(event) {
      const { actor, ...write } = event;
      return ownWrites.verdictOn(event, (number) =>
        fireBefore(actor, { moment: 'before', ...write }, number),
      );
    },
    outboxWrites: (changes) => events.outboxWrites(changes),
    async afterWrite(event) {
      ownWrites.note(event);
      const { actor, ...write } = event;
      try {
        const prepared = await prepare(actor, { moment: 'after', ...write });
        if (prepared) await runAfterTriggers(prepared);
      } catch (error) {
        logFailure(log, write, actor.cause?.request, error);
      }
    },
  };
}
