import { randomUUID } from 'node:crypto';
import { equals, everything } from '../../data/query/tree.ts';
import { chunksOf, joinChunks, splitIntoChunks, type Chunk } from '../../data/store/chunks.ts';
import type { Store, Table, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { cacheUntilChanged } from '../../data/store/cached.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { JobEntry, Manifest } from '../protocol/messages.ts';
import type { Bundle } from '../protocol/guest-calls.ts';
import type { Sources } from './bundle.ts';

/** Code that has been replaced, and is kept for the runs of workflow versions that the current code lacks. */
export interface KeptCode {
  revision: string;
  workflows: JobEntry[];
}

export interface Code {
  /** Null for a site with no hooks. */
  revision: string | null;
  manifest: Manifest;
  /** The newest first. */
  kept: KeptCode[];
}

export interface CodeChanges {
  save: Sources;
  remove: readonly string[];
  /** A folder may hold scripts that are not hooks, whereas a file that is saved in the admin is meant to load. */
  isFromFolder?: boolean;
}

/** A site's hook files, the bundle that was built from them, and what it registers. */
export interface CodeStore {
  /** A change here is a new revision. */
  readonly table: Table;
  current(): Promise<Code>;
  sources(): Promise<Map<string, Buffer>>;
  source(path: string): Promise<Buffer | undefined>;
  /** Of the newest revision, or of one that is kept. */
  bundle(kept?: string): Promise<Bundle | undefined>;
  /** Makes this the list of kept code. It may add the current revision, to commit with the save that replaces it. */
  keeping(kept: KeptCode[]): Promise<Write[]>;
  saving(changes: CodeChanges, built: { bundle: Bundle; manifest: Manifest } | undefined): Write[];
  close(): void;
}

export function createCodeStore(store: Store, siteId: string): CodeStore {
  const heads = documentsOf<{ _id: 'current'; revision: string; manifest: string }>(
    store,
    siteTable(siteId, 'hook-code'),
  );
  const keptLists = documentsOf<{ _id: 'kept'; json: string }>(store, heads.table);
  const keptBundles = documentsOf<Chunk>(store, siteTable(siteId, 'hook-kept-bundles'));
  const files = documentsOf<Chunk>(store, siteTable(siteId, 'hook-files'));
  const bundles = documentsOf<Chunk>(store, siteTable(siteId, 'hook-bundle'));

  const code = cacheUntilChanged(store, [heads.table], async (): Promise<Code> => {
    // One read gives both documents as they were at one moment.
    const documents: { _id: string; revision?: string; manifest?: string; json?: string }[] =
      await heads.list();
    const head = documents.find(({ _id }) => _id === 'current');
    const stored = JSON.parse(head?.manifest ?? '{}') as Partial<Manifest>;
    return {
      revision: head?.revision ?? null,
      manifest: { routes: [], functions: [], triggers: [], jobs: [], schedules: [], ...stored },
      kept: JSON.parse(documents.find(({ _id }) => _id === 'kept')?.json ?? '[]') as KeptCode[],
    };
  });

  async function readBundle(kept?: string): Promise<Bundle | undefined> {
    const chunks = await (kept === undefined ? bundles.list() : keptBundles.list({ filter: chunksOf(kept) }));
    const [bytes] = joinChunks(chunks).values();
    return bytes && (JSON.parse(bytes.toString()) as Bundle);
  }

  return {
    ...code,
    table: heads.table,
    sources: async () => joinChunks(await files.list()),
    source: async (path) => joinChunks(await files.list({ filter: chunksOf(path) })).get(path),
    bundle: readBundle,
    async keeping(kept) {
      const before = await code.current();
      const isKept = (wanted: string): boolean => kept.some(({ revision }) => revision === wanted);
      const writes = before.kept
        .filter(({ revision }) => !isKept(revision))
        .map(({ revision }) => keptBundles.deleting(chunksOf(revision)));
      const outgoing = kept.find(({ revision }) => revision === before.revision);
      const bundle = outgoing && (await readBundle());
      if (outgoing && bundle)
        writes.push(
          keptBundles.inserting(...splitIntoChunks(outgoing.revision, bytesOf(bundle, outgoing.workflows))),
        );
      return writes.length === 0
        ? []
        : [...writes, keptLists.putting({ _id: 'kept', json: JSON.stringify(kept) })];
    },
    saving({ save, remove }, built) {
      const writes = [...save.keys(), ...remove].map((path) => files.deleting(equals('path', path)));
      for (const [path, bytes] of save) writes.push(files.inserting(...splitIntoChunks(path, bytes)));
      writes.push(bundles.deleting(everything));
      if (!built) return [...writes, heads.deleting('current')];
      return [
        ...writes,
        bundles.inserting(...splitIntoChunks('bundle', bytesOf(built.bundle, built.manifest.jobs))),
        heads.putting({ _id: 'current', revision: randomUUID(), manifest: JSON.stringify(built.manifest) }),
      ];
    },
  };
}

/** A bundle is stored with its workflows' versions, so that every process which loads it agrees with the manifest. */
function bytesOf(bundle: Bundle, jobs: JobEntry[]): Buffer {
  const workflows = jobs.filter(({ kind }) => kind === 'workflow');
  const versions = workflows
    .filter((entry) => !workflows.some((other) => other !== entry && other.name === entry.name))
    .map(({ name, version = null }) => [name, version]);
  return Buffer.from(JSON.stringify({ ...bundle, versions }));
}
