import * as z from 'zod';
import { auditing, keyNameOf } from '../audit/entry.ts';
import { checkJson } from '../validation/check-json.ts';
import { checkShape } from '../validation/check-shape.ts';
import { principalOf, VERBS, type Actor, type Verb } from '../collections/actor.ts';
import { AppError } from '../errors.ts';
import { defaultLimits } from '../limits.ts';
import { equals } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { siteTable } from '../store/tables.ts';
import { SCOPES, type Scope } from './scopes.ts';
import { hashOfToken, newToken } from './tokens.ts';

export interface KeyInfo {
  id: string;
  name: string;
  created: string;
  /** The key has full access: it is not limited by scopes, origins, methods or paths. */
  full: boolean;
  /** A site's own administrator made it, so it cannot change what they cannot. */
  isSiteOnly?: true | undefined;
  /** A key with scopes opens only the MCP endpoint. */
  scopes?: Scope[] | undefined;
  origins?: string[] | undefined;
  verbs?: Verb[] | undefined;
  paths?: string[] | undefined;
}

/** The API keys of one site. Only their hashes are stored. */
export interface SiteKeys {
  list(): Promise<KeyInfo[]>;
  /** Takes `{name, scopes, origins, verbs, paths}`, all optional. This is the only time that the key can be read. */
  create(request: unknown, maker: Actor): Promise<KeyInfo & { key: string }>;
  /** Fails with 404. */
  revoke(id: string, actor: Actor): Promise<void>;
  find(key: string): Promise<KeyInfo | undefined>;
  close(): void;
}

const listOf = <T extends z.ZodType>(item: T): z.ZodOptional<z.ZodArray<T>> =>
  z.array(item).min(1, 'Name at least one, or leave it out').max(100).optional();

const requestSchema = z.strictObject({
  name: z.string().max(100).default(''),
  scopes: listOf(z.enum(SCOPES)),
  origins: listOf(
    z
      .string()
      .max(300)
      .regex(
        /^(\*|[a-z][a-z\d+.-]*:\/\/[^/\s?#]+\/?)$/i,
        'An origin is a scheme and a host, such as https://*.example.com',
      )
      .transform((origin) => origin.toLowerCase().replace(/\/$/, '')),
  ),
  verbs: listOf(z.enum(VERBS)),
  paths: listOf(z.string().max(300).startsWith('/', 'A path begins with a slash, such as /rest/posts/**')),
});

export function createSiteKeys(store: Store, siteId: string): SiteKeys {
  const keys = documentsOf<{ _id: string; info: KeyInfo }>(store, siteTable(siteId, 'keys'));
  const byHash = cacheUntilChanged(
    store,
    [keys.table],
    async () => new Map((await keys.list()).map(({ _id, info }) => [_id, info])),
  );

  return {
    list: async () =>
      [...(await byHash.current()).values()].sort((a, b) => a.created.localeCompare(b.created)),
    async create(request, maker) {
      checkJson(request, 'The key', defaultLimits);
      const { name, scopes: asked, ...limits } = checkShape(requestSchema, request);
      const isLimited = (limits.origins ?? limits.verbs ?? limits.paths) !== undefined;
      if (asked && isLimited)
        throw new AppError(400, 'A key with scopes opens only MCP, so it takes no origins, verbs or paths.');
      const scopes = asked && SCOPES.filter((scope) => asked.includes(scope));
      const full = !isLimited && !scopes;
      const key = newToken();
      const fields = {
        id: newToken().slice(0, 24),
        name,
        created: new Date().toISOString(),
        full,
        ...(maker.isSiteOnly && { isSiteOnly: true }),
        ...limits,
        // A server that knows no scopes takes this for a limited key, which must then allow nothing.
        ...(scopes && { scopes, verbs: [] }),
      };
      const info = JSON.parse(JSON.stringify(fields)) as KeyInfo;
      const event = {
        action: 'key.create',
        target: keyNameOf(info),
        detail: scopes ? `scopes ${scopes.join(', ')}` : full ? 'full access' : 'limited',
      } as const;
      await store.write([
        keys.inserting({ _id: hashOfToken(key), info }),
        auditing({ id: siteId }, principalOf(maker), event),
      ]);
      return { ...info, key };
    },
    async revoke(id, actor) {
      const missing = new AppError(404, `The site has no key with the id "${id}".`);
      const [stored] = await keys.list({ filter: equals('info.id', id) });
      if (!stored) throw missing;
      const isStillThere = keys.upserting(stored._id, (current) => {
        if (!current) throw missing;
        return current;
      });
      const event = { action: 'key.revoke', target: keyNameOf(stored.info) } as const;
      await store.write([
        isStillThere,
        keys.deleting(stored._id),
        auditing({ id: siteId }, principalOf(actor), event),
      ]);
    },
    find: async (key) => (await byHash.current()).get(hashOfToken(key)),
    close: byHash.close,
  };
}
