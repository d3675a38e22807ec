import { createHash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import { AppError } from '../../data/errors.ts';
import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { Manifest } from '../protocol/messages.ts';
import type { Bundle, SiteFacts } from '../protocol/guest-calls.ts';
import type { HostCalls } from '../protocol/host-calls.ts';
import type { Cause, Handlers, Input } from '../protocol/peer.ts';
import type { CodeStore } from './code-store.ts';
import { createCursors, type Cursors } from './cursors.ts';
import { HookProcess } from './hook-process.ts';
import type { Instrumentation } from './instrumentation.ts';
import { readOnlyWhileLoading } from './kept-code.ts';
import type { ProcessSlots } from './process-slots.ts';

type Role = 'requests' | 'background';

export interface Supervisor {
  /** Returns the process that runs the current code and settings, starting it if necessary. With `keptRevision`, it runs that earlier code instead. */
  processFor(role: Role, keptRevision?: string): Promise<HookProcess>;
  /** Returns the request process. A write made by code that is still loading gets it at once, to avoid a deadlock. */
  processForTrigger(cause: Cause): Promise<HookProcess>;
  /** Starts a background process for one run, whose console output goes to `print`. The caller must stop it. */
  startDedicated(print: Print): Promise<HookProcess>;
  /** Runs `work` on a process of its own, which can read the site's data but change nothing. */
  trial<T>(
    config: SiteConfig,
    work: (process: HookProcess, load: Load, lastFile: () => string) => Promise<T>,
  ): Promise<T>;
  close(): Promise<void>;
}

type Print = (line: Input<HostCalls, 'log'>) => void;
/** What sets a background process apart from the site's usual one. */
interface Variant {
  print?: Print;
  keptRevision?: string | undefined;
}
type Load = (bundle: Bundle | undefined) => Promise<Manifest>;

interface Options {
  code: CodeStore;
  config: () => Promise<SiteConfig>;
  envOf: (config: SiteConfig) => Env;
  log: Logger;
  processSlots: ProcessSlots;
  instrumentation?: Instrumentation | undefined;
  handlersFor: (process: {
    cursors: Cursors;
    isTrial: boolean;
    onLoading: (file: string) => void;
  }) => Handlers<HostCalls>;
}

/** A busy machine may need this long just to start Node. */
const MIN_LOAD_MS = 5000;
const CLOSING_GRACE_MS = 2000;

export function createSupervisor({
  code,
  config,
  envOf,
  log,
  processSlots,
  instrumentation,
  handlersFor,
}: Options): Supervisor {
  /** By role, or by kept revision. */
  const current = new Map<string, { version: string; process: Promise<HookProcess> }>();
  const alive = new Set<HookProcess>();
  const fingerprints = new WeakMap<SiteConfig, string>();
  const closing = new AbortController();
  let loading: HookProcess | undefined;

  function start(
    site: SiteConfig,
    role: Role | 'trial',
    { print, keptRevision }: Variant = {},
  ): { process: HookProcess; load: Load; lastFile: () => string } {
    closing.signal.throwIfAborted();
    const facts = factsOf(site, envOf(site));
    const cursors = createCursors();
    let lastFile = 'hooks';
    const handlersOf = (isTrial: boolean): Handlers<HostCalls> =>
      handlersFor({ cursors, isTrial, onLoading: (file) => (lastFile = file) });
    const handlers =
      keptRevision === undefined
        ? handlersOf(role === 'trial')
        : readOnlyWhileLoading(handlersOf(false), handlersOf(true));
    const process = new HookProcess({
      limits: site.limits,
      log,
      instrumentation,
      handlers: print
        ? {
            ...handlers,
            log: (line, cause) => (cause.run === undefined ? handlers.log(line, cause) : print(line)),
          }
        : handlers,
      isBackground: role === 'background',
    });
    alive.add(process);
    void process.ended.then(() => {
      alive.delete(process);
      cursors.closeAll();
    });
    const deadlineMs =
      role === 'background' ? site.limits.backgroundMs : Math.max(site.limits.hookMs, MIN_LOAD_MS);
    return {
      process,
      lastFile: () => lastFile,
      load: (bundle) => process.call('load', { site: facts, bundle }, { deadlineMs }),
    };
  }

  async function startLoaded(site: SiteConfig, role: Role, variant: Variant): Promise<HookProcess> {
    const bundle = await code.bundle(variant.keptRevision);
    const { process, load } =
      role === 'background'
        ? await processSlots.take(() => start(site, role, variant), closing.signal)
        : start(site, role);
    if (role === 'requests') loading = process;
    try {
      await load(bundle);
      return process;
    } catch (error) {
      void process.stop();
      throw error;
    } finally {
      if (loading === process) loading = undefined;
    }
  }

  async function processFor(role: Role, keptRevision?: string): Promise<HookProcess> {
    const site = await config();
    if (!fingerprints.has(site))
      fingerprints.set(site, createHash('sha1').update(JSON.stringify(site)).digest('hex'));
    const version = `${keptRevision ?? (await code.current()).revision ?? ''}${fingerprints.get(site) ?? ''}`;
    const key = keptRevision ?? role;
    let slot = current.get(key);
    if (slot?.version !== version) {
      slot?.process.then(
        (outdated) => outdated.retire(),
        () => undefined,
      );
      slot = { version, process: startLoaded(site, role, { keptRevision }) };
      current.set(key, slot);
    }

    let process: HookProcess | undefined;
    try {
      process = await slot.process;
      // Work that waits here is not lost with a process that turns out to be in an endless loop.
      if (process.isBlocked) await process.untilUnblocked();
    } finally {
      if (process?.isRetired !== false && current.get(key) === slot) current.delete(key);
    }
    // New code may have been saved while this call waited for a process slot.
    const isOutdated = role === 'background' && current.get(key) !== slot;
    return process.isRetired || isOutdated ? processFor(role, keptRevision) : process;
  }

  return {
    processFor,
    startDedicated: async (print) => startLoaded(await config(), 'background', { print }),
    processForTrigger: ({ isLoading }) =>
      isLoading && loading ? Promise.resolve(loading) : processFor('requests'),
    async trial(site, work) {
      const { process, load, lastFile } = start(site, 'trial');
      try {
        return await work(process, load, lastFile);
      } finally {
        await process.stop();
      }
    },
    async close() {
      closing.abort(new AppError(503, 'The server is stopping.'));
      for (const process of alive) process.retire(CLOSING_GRACE_MS);
      await Promise.race([
        Promise.all([...alive].map(({ ended }) => ended)),
        delay(CLOSING_GRACE_MS, null, { ref: false }),
      ]);
      await Promise.all([...alive].map((process) => process.stop()));
    },
  };
}

function factsOf({ name, settings, timezone, locale, flags, limits }: SiteConfig, env: Env): SiteFacts {
  const { allowHosts = [] } = settings as BackgroundSettings;
  return { name, settings, env, timezone, locale, flags, allowHosts, limits };
}
