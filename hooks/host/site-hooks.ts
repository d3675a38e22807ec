import type { Logger } from 'pino';
import type { Triggers } from '../../data/collections/triggers.ts';
import type { PreviewUrl } from '../../data/collections/versions/rest.ts';
import { AppError, SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { Store, Table, Write } from '../../data/store/contract.ts';
import type { JobHandler, SiteCode } from '../../jobs/context.ts';
import type { SiteJobs } from '../../jobs/site-jobs.ts';
import type {
  CodehookReply,
  CodehookRequest,
  CodehookScript,
  Evaluation,
  Fields,
  Manifest,
} from '../protocol/messages.ts';
import { createHookJobHandlers } from './background.ts';
import { buildCode } from './build-code.ts';
import type { Sources } from './bundle.ts';
import { hostCalls } from './calls/all.ts';
import { backgroundCalls } from './calls/background.ts';
import { codehooksCalls } from './calls/codehooks.ts';
import { createCodeStore, type CodeChanges } from './code-store.ts';
import { HookError, ProcessEnded } from './failures.ts';
import { createFileStore } from './file-store.ts';
import type { Instrumentation } from './instrumentation.ts';
import { planKeptCode } from './kept-code.ts';
import type { ProcessSlots } from './process-slots.ts';
import { createHookRequests, type HookRequests } from './requests.ts';
import { checkSchedules } from './schedules.ts';
import { createSiteCode } from './site-code.ts';
import { snippetHandler } from './snippets.ts';
import { createSupervisor } from './supervisor.ts';
import { checkScriptSyntax, findProblems, snippetBody } from './syntax.ts';
import { createTriggers } from './triggers.ts';

/** One site's code: stored, bundled, and run in processes of its own. */
export interface SiteHooks extends HookRequests {
  readonly triggers: Triggers;
  readonly siteCode: SiteCode;
  /** A change here is new code. */
  readonly table: Table;
  /** By path, as in `hooks/routes.js`. */
  sources(): Promise<Sources>;
  manifest(): Promise<Manifest>;
  /** Throws a `SourceError` for code that does not compile or load. */
  plan(changes: CodeChanges, config: SiteConfig): Promise<PlannedCode>;
  findProblems(path: string, source: string): Promise<SourceError[]>;
  /** With `config` the script is loaded on trial. Without, only its syntax is checked. */
  checkScript(script: CodehookScript, config?: SiteConfig): Promise<void>;
  runCodehook(script: CodehookScript, request: CodehookRequest): Promise<CodehookReply>;
  callFunction(
    name: string,
    params: unknown,
    caller: { member: Fields | undefined; request: string; address?: string },
  ): Promise<unknown>;
  evaluate(code: string): Promise<Evaluation>;
  /** What performs the runs of the code's jobs, workflows, listeners and deferred triggers, and of snippets. */
  jobHandlers(): Promise<readonly JobHandler[]>;
  close(): Promise<void>;
}

/** The writes that save a change, and the code as it is once they are committed. */
export interface PlannedCode {
  writes: Write[];
  sources: Sources;
  /** Undefined where no code runs. */
  manifest: Manifest | undefined;
}

interface Options {
  store: Store;
  data: SiteData;
  jobs: SiteJobs;
  log: Logger;
  processSlots: ProcessSlots;
  instrumentation?: Instrumentation | undefined;
  envOf: (config: SiteConfig) => Env;
  previewUrl: PreviewUrl;
  redactor: () => Promise<(text: string) => string>;
}

export function createSiteHooks(options: Options): SiteHooks {
  const { store, data, jobs, log, processSlots, envOf, previewUrl, redactor } = options;
  const { config } = data;
  const code = createCodeStore(store, data.id);
  const files = createFileStore(store, data.id, code);
  const supervisor = createSupervisor({
    code,
    config,
    envOf,
    log,
    processSlots,
    instrumentation: options.instrumentation,
    handlersFor: (process) =>
      hostCalls({
        data,
        log,
        previewUrl,
        background: backgroundCalls(data, jobs, background.leaseOf),
        codehooks: codehooksCalls(data, code, files),
        ...process,
      }),
  });
  const background = createHookJobHandlers({ code, supervisor, config });
  const snippets = snippetHandler({ snippets: jobs.snippets, supervisor, config, redactor });
  const withSnippets = new WeakMap<readonly JobHandler[], JobHandler[]>();

  return {
    ...createHookRequests(code, supervisor, config),
    triggers: createTriggers({ code, supervisor, data, envOf, log, jobs }),
    siteCode: createSiteCode(code, supervisor),
    table: code.table,
    sources: () => code.sources(),
    manifest: async () => (await code.current()).manifest,
    findProblems,

    async jobHandlers() {
      const inCode = await background.jobHandlers();
      // A site without handlers needs no tables for runs.
      if (!(await jobs.snippets.hasAny())) return inCode;
      const all = withSnippets.get(inCode) ?? [...inCode, snippets];
      withSnippets.set(inCode, all);
      return all;
    },

    async plan(changes, site) {
      const sources = new Map([...(await code.sources()), ...changes.save]);
      for (const path of changes.remove) sources.delete(path);
      const uploads = files.uploading(changes);
      const built = await buildCode(sources, {
        required: changes.isFromFolder ? [] : [...changes.save.keys()],
        load: (bundle) =>
          supervisor.trial(site, (_process, load, lastFile) => load(bundle).catch(refuseAt(lastFile))),
      });
      if (built) checkSchedules(built.manifest, site);
      const keeping = await planKeptCode({
        code,
        workflows: jobs.workflows,
        next: built?.manifest,
        limits: site.limits,
        loadCurrent: async () =>
          supervisor.trial(await config(), async (_process, load) => load(await code.bundle())),
      });
      return {
        writes: [...code.saving(changes, built), ...keeping, ...uploads],
        sources,
        manifest: built?.manifest,
      };
    },

    async checkScript(script, site) {
      checkScriptSyntax(script);
      if (!site) return;
      await supervisor.trial(site, async (process, load) => {
        await load(undefined);
        await process.call('loadScript', script).catch(refuseAt(() => script.file));
      });
    },

    async runCodehook(script, request) {
      const outcome = await (await supervisor.processFor('requests')).call('codehook', { script, request });
      if ('reply' in outcome) return outcome.reply;
      throw new AppError(405, `This address does not take ${request.method}.`, {
        headers: { Allow: outcome.allow.join(', ') },
      });
    },

    async callFunction(name, params, { member, ...cause }) {
      const process = await supervisor.processFor('requests');
      const outcome = await process.call('callFunction', { name, params, member }, { cause });
      if ('result' in outcome) return outcome.result;
      const { status, message } = outcome.refusal;
      throw new AppError(status >= 400 && status < 600 ? status : 400, message);
    },

    async evaluate(snippet) {
      const body = await snippetBody(snippet);
      return (await supervisor.processFor('requests'))
        .call('evaluate', { code: body })
        .catch((error: unknown) => {
          if (error instanceof AppError) return { error: error.detail ?? error.message, output: [] };
          throw error;
        });
    },

    async close() {
      await supervisor.close();
      code.close();
    },
  };
}

/** Converts a failure to load into the `SourceError` with which the save is refused. */
function refuseAt(file: () => string): (error: unknown) => never {
  return (error) => {
    if (error instanceof HookError) throw error.atSource(file());
    if (error instanceof ProcessEnded)
      throw new SourceError(file(), undefined, `The process ended as this loaded: ${error.reason}.`);
    if (error instanceof AppError && error.status === 504)
      throw new SourceError(file(), undefined, `It never finished loading. ${error.message}`);
    throw error;
  };
}
