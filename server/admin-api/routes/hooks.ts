import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import type { Manifest, TriggerEntry } from '../../../hooks/protocol/messages.ts';
import { hookWarnings } from '../../cloud/warnings.ts';
import { plainFile } from '../../sites/folder-files.ts';
import { sharedRoute, siteRoute } from '../route.ts';
import { sourceFileOf, sourceSaveSchema } from '../source-file.ts';
import { sendTrialRequest, trialRequestSchema } from '../trial-request.ts';
import { checkVersion, versionOf } from '../versions.ts';

const FOLDER = 'hooks/';
const MAX_SNIPPET_CHARACTERS = 100_000;
const byPath = z.object({ path: z.string() });

export const hookRoutes = {
  'GET /hooks': sharedRoute({
    needs: 'developer',
    handle: async ({ site }) =>
      [...(await site.hooks.sources()).keys()].map((path) => path.slice(FOLDER.length)),
  }),

  /** What the code registered when it was loaded. */
  'GET /hooks/manifest': siteRoute({
    needs: 'developer',
    async handle({ site }): Promise<Manifest> {
      const [manifest, sources] = await Promise.all([site.hooks.manifest(), site.hooks.sources()]);
      const triggers = manifest.triggers.map((trigger) => ({
        ...trigger,
        line: trigger.line ?? lineOfHandler(trigger, sources.get(trigger.file)),
      }));
      return { ...manifest, triggers };
    },
  }),

  'GET /hook': sharedRoute({
    needs: 'developer',
    input: byPath,
    async handle({ site }, { path }) {
      const bytes = (await site.hooks.sources()).get(FOLDER + path);
      return bytes ? sourceFileOf(path, bytes) : null;
    },
  }),

  /** Code that does not compile or load is refused, and the old code keeps serving. */
  'PUT /hook': sharedRoute({
    needs: 'developer',
    input: sourceSaveSchema,
    async handle({ site, author, principal }, { at, version, path, source }) {
      const bytes = Buffer.from(source);
      await site.edit({ author, principal }, async () => {
        const sources = await site.hooks.sources();
        checkVersion('The file', version, versionOf(at === null ? undefined : sources.get(FOLDER + at)));
        if (path !== at && sources.has(FOLDER + path))
          throw new AppError(409, `The file "${path}" already exists.`);
        const remove = at === null || at === path ? [] : [FOLDER + at];
        const save = new Map([[FOLDER + path, bytes]]);
        const { writes } = await site.hooks.plan({ save, remove }, await site.config());
        return { writes, saved: [plainFile(FOLDER + path, bytes)], removed: remove };
      });
      for (const warning of await hookWarnings(site)) site.log.warn(warning);
      return sourceFileOf(path, bytes);
    },
  }),

  'DELETE /hook': siteRoute({
    needs: 'developer',
    input: byPath,
    async handle({ site, author, principal }, { path }) {
      const removed = [FOLDER + path];
      await site.edit({ author, principal }, async () => ({
        writes: (await site.hooks.plan({ save: new Map(), remove: removed }, await site.config())).writes,
        saved: [],
        removed,
      }));
    },
  }),

  'POST /console': siteRoute({
    needs: 'developer',
    input: z.object({ code: z.string() }),
    async handle({ site, principal }, { code }) {
      await site.audit.record(principal, { action: 'console.run', target: 'console' });
      const { result, error, output } = await site.hooks.evaluate(code);
      const redact = await site.siteLog.redactor();
      return {
        result: result && redact(result),
        error: error && redact(error),
        output: output.map(({ level, text }) => ({ level, text: redact(text) })),
      };
    },
  }),

  'POST /console/background': siteRoute({
    needs: 'developer',
    input: z.object({ code: z.string().max(MAX_SNIPPET_CHARACTERS).regex(/\S/, 'Write some code to run') }),
    handle: async ({ site, principal }, { code }) => ({
      id: await site.jobs.snippets.start({ code, by: principal.by }, ({ _id: revision }) => [
        auditing(site, principal, {
          action: 'console.run',
          target: 'console',
          detail: 'in the background',
          revision,
        }),
      ]),
    }),
  }),

  'GET /console/background': siteRoute({
    needs: 'developer',
    input: z.object({ id: z.string() }),
    async handle({ site: { jobs } }, { id }) {
      // The run is read first, so that one that has completed or failed comes with its whole transcript.
      const { status } = await jobs.runs.get(id);
      return { status, ...(await jobs.snippets.get(id)) };
    },
  }),

  'POST /request': siteRoute({ needs: 'developer', input: trialRequestSchema, handle: sendTrialRequest }),
};

/** A handler such as `beforePOST` is not registered by a call, so its line is found by searching for its name. */
function lineOfHandler({ moment, verb }: TriggerEntry, source: Buffer | undefined): number | undefined {
  const declaration = new RegExp(`\\b${moment}${verb}\\s*[=(:]`);
  return (
    (source
      ?.toString()
      .split('\n')
      .findIndex((text) => declaration.test(text)) ?? -1) + 1 || undefined
  );
}
