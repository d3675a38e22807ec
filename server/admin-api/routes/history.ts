import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import type { FileRevision, FolderFile } from '../../../data/sites/file-history.ts';
import { restoreRevision } from '../../site-folder/restore.ts';
import { formatJson, SETTINGS_FILE } from '../../sites/folder-files.ts';
import { pagingSchema } from '../paging.ts';
import { siteRoute, type AdminCall } from '../route.ts';
import { MAX_EDITED_BYTES, sourceFileOf } from '../source-file.ts';

const byId = z.object({ id: z.string() });

interface RevisionSummary extends Pick<FileRevision, 'path' | 'author' | 'created' | 'bytes'> {
  id: string;
  isRemoval: boolean;
}

/** One side of a diff. Its text is null when it is not text, or is too long to show. */
type Side = { text: string | null; bytes: number } | null;

export const historyRoutes = {
  /** Lists revisions, newest first. Without a path, it lists those of every file. */
  'GET /history': siteRoute({
    needs: 'developer',
    input: pagingSchema.extend({ path: z.string().optional() }),
    async handle({ site }, { path, skip, max }) {
      const revisions = await site.history.list({ path, skip, limit: max + 1 });
      return { revisions: revisions.slice(0, max).map(summaryOf), hasMore: revisions.length > max };
    },
  }),

  /** A revision, beside the one before it and the file as it is now. */
  'GET /history/revision': siteRoute({
    needs: 'developer',
    input: byId,
    async handle(call, { id }) {
      const { site } = call;
      const revision = await findRevision(call, id);
      const { path } = revision;
      const [previous] = await site.history.list({ path, before: id, limit: 1 });
      const current = (await site.folderFiles.current([path])).get(path);
      const sideOf = describeVersions(call, [previous, revision, current]);
      return {
        ...summaryOf(revision),
        previous: previous ? summaryOf(previous) : null,
        sides: {
          previous: await sideOf(previous),
          revision: await sideOf(revision),
          current: await sideOf(current),
        },
      };
    },
  }),

  'POST /history/restore': siteRoute({
    needs: 'developer',
    input: byId.extend({ withSecrets: z.boolean().default(false) }),
    async handle(call, { id, withSecrets }) {
      const { registry, site, author, principal } = call;
      const revision = await findRevision(call, id);
      return {
        warnings: await restoreRevision(registry, site, revision, {
          author,
          principal,
          withEnv: withSecrets,
        }),
      };
    },
  }),

  /** Erases a revision, such as one that held a password or an unwanted large file. */
  'DELETE /history/revision': siteRoute({
    needs: 'administrator',
    input: byId,
    async handle(call, { id }) {
      const { site, principal } = call;
      const revision = await findRevision(call, id);
      await site.history.erase(revision, [
        auditing(site, principal, { action: 'file.erase', target: revision.path }),
      ]);
    },
  }),
};

async function findRevision({ site, role }: AdminCall, id: string): Promise<FileRevision> {
  const revision = await site.history.get(id);
  if (!revision) throw new AppError(404, `The site's history has no revision ${id}.`);
  if (revision.path === SETTINGS_FILE && role !== 'administrator') {
    throw new AppError(403, "The history of the site's settings needs the role administrator.");
  }
  return revision;
}

function summaryOf({ _id, path, author, created, bytes, sha256 }: FileRevision): RevisionSummary {
  return { id: _id, path, author, created, bytes, isRemoval: sha256 === null };
}

type Version = FileRevision | FolderFile | undefined;

/**
 * No route returns a secret's value. A diff of the settings numbers the values instead, which shows where they differ.
 */
function describeVersions(
  { site, registry }: AdminCall,
  versions: Version[],
): (version: Version) => Promise<Side> {
  const envOf = (version: Version): Record<string, string> =>
    registry.readableEnvOf({ sealedEnv: version?.sealedEnv ?? null });
  const masked = ([name, value]: [string, string]): [string, string] => {
    const values = [...new Set(versions.flatMap((version) => envOf(version)[name] ?? []))];
    return [name, `(secret, value ${values.indexOf(value) + 1})`];
  };

  return async (version) => {
    if (!version?.sha256) return null;
    const { path, bytes } = version;
    if (bytes > MAX_EDITED_BYTES) return { text: null, bytes };
    const stream = 'content' in version ? site.folderFiles.read(version) : await site.history.read(version);
    const { source } = sourceFileOf(path, await buffer(stream));
    if (source === null || !version.sealedEnv) return { text: source, bytes };
    const env = Object.fromEntries(Object.entries(envOf(version)).map(masked));
    return { text: formatJson({ ...(JSON.parse(source) as object), env }), bytes };
  };
}
