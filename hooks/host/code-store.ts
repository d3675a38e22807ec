import { randomUUID } from 'node:crypto';
import { equals, everything } from '../../data/query/tree.ts';
import { chunksOf, joinChunks, splitIntoChunks, type Chunk } from '../../data/store/chunks.ts';
import type { Store, Table, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { cacheUntilChanged } from '../../data/store/cached.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { Manifest } from '../protocol/messages.ts';
import type { Bundle } from '../protocol/guest-calls.ts';
import type { Sources } from './bundle.ts';

interface Code {
  /** Null for a site with no hooks. */
  revision: string | null;
  manifest: Manifest;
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
  /** Of the newest revision. */
  bundle(): Promise<Bundle | undefined>;
  saving(changes: CodeChanges, built: { bundle: Bundle; manifest: Manifest } | undefined): Write[];
  close(): void;
}

export function createCodeStore(store: Store, siteId: string): CodeStore {
  const heads = documentsOf<{ _id: 'current'; revision: string; manifest: string }>(
    store,
    siteTable(siteId, 'hook-code'),
  );
  const files = documentsOf<Chunk>(store, siteTable(siteId, 'hook-files'));
  const bundles = documentsOf<Chunk>(store, siteTable(siteId, 'hook-bundle'));

  const code = cacheUntilChanged(store, [heads.table], async (): Promise<Code> => {
    const head = await heads.get('current');
    const stored = JSON.parse(head?.manifest ?? '{}') as Partial<Manifest>;
    return {
      revision: head?.revision ?? null,
      manifest: { routes: [], functions: [], triggers: [], jobs: [], schedules: [], ...stored },
    };
  });

  return {
    ...code,
    table: heads.table,
    sources: async () => joinChunks(await files.list()),
    source: async (path) => joinChunks(await files.list({ filter: chunksOf(path) })).get(path),
    async bundle() {
      const [bytes] = joinChunks(await bundles.list()).values();
      return bytes && (JSON.parse(bytes.toString()) as Bundle);
    },
    saving({ save, remove }, built) {
      const writes = [...save.keys(), ...remove].map((path) => files.deleting(equals('path', path)));
      for (const [path, bytes] of save) writes.push(files.inserting(...splitIntoChunks(path, bytes)));
      writes.push(bundles.deleting(everything));
      if (!built) return [...writes, heads.deleting('current')];
      return [
        ...writes,
        bundles.inserting(...splitIntoChunks('bundle', Buffer.from(JSON.stringify(built.bundle)))),
        heads.putting({ _id: 'current', revision: randomUUID(), manifest: JSON.stringify(built.manifest) }),
      ];
    },
  };
}
