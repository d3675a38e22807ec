import * as z from 'zod';
import { auditedIn } from '../../../data/audit/key-values.ts';
import type { KeyValue } from '../../../data/key-values.ts';
import { siteRoute } from '../route.ts';

const PAGE_SIZE = 100;
const SHOWN_CHARACTERS = 200;
const keyspace = z.string().default('');
const byKey = z.object({ key: z.string(), keyspace });

export const keyValueRoutes = {
  'GET /key-values': siteRoute({
    needs: 'developer',
    input: z.object({ prefix: z.string(), after: z.string().optional(), keyspace }),
    async handle({ site }, { prefix, ...options }) {
      const entries: ReturnType<typeof shown>[] = [];
      for await (const batch of site.keyValues.list(prefix, options)) {
        entries.push(
          ...batch.map((entry) => shown({ ...entry, value: entry.value.slice(0, SHOWN_CHARACTERS) })),
        );
        if (entries.length > PAGE_SIZE) break;
      }
      return { entries: entries.slice(0, PAGE_SIZE), hasMore: entries.length > PAGE_SIZE };
    },
  }),

  'GET /key-value': siteRoute({
    needs: 'developer',
    input: byKey,
    async handle({ site }, { key, ...options }) {
      const entry = await site.keyValues.get(key, options);
      return entry ? shown(entry) : null;
    },
  }),

  'PUT /key-value': siteRoute({
    needs: 'developer',
    input: byKey.extend({ value: z.string(), ttlMs: z.number().positive().optional() }),
    handle: ({ site, principal }, { key, value, ttlMs, keyspace }) =>
      site.keyValues.set(key, value, { ...auditedIn(site, principal, 'key-value.set', keyspace), ttlMs }),
  }),

  'DELETE /key-value': siteRoute({
    needs: 'developer',
    input: byKey,
    handle: ({ site, principal }, { key, keyspace }) =>
      site.keyValues.delete(key, auditedIn(site, principal, 'key-value.delete', keyspace)),
  }),
};

/** The remaining TTL is computed here, since a browser's clock may be wrong. */
function shown({ key, value, expiresAt }: KeyValue): { key: string; value: string; msLeft: number | null } {
  return { key, value, msLeft: expiresAt === null ? null : expiresAt - Date.now() };
}
