import type { Store } from '../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../data/store/documents.ts';
import { cacheUntilChanged, type Cached } from '../../data/store/cached.ts';
import { serverTable } from '../../data/store/tables.ts';

export interface Authority {
  directory: string;
  email?: string | undefined;
}

/** Which authority a certificate came from, or an order went to, and when. */
export interface Origin {
  directory: string;
  at: number;
}

/**
 * Whether a certificate or an order belongs to an authority that this server no longer uses. Older stores record no
 * origin.
 */
export type IsSuperseded = (origin: Origin | undefined) => boolean;

/** The authority has said when to try again (RFC 8555, 6.6). */
export class RateLimited extends Error {
  readonly retryAt: number;
  constructor(message: string, retryAt: number) {
    super(message);
    this.retryAt = retryAt;
  }
}

/** The ACME accounts: one per certificate authority, keyed by the URL of its directory. */
export function accountsIn(store: Store): Documents<{ _id: string; sealedKey: string }> {
  return documentsOf(store, serverTable('acme-accounts'));
}

/**
 * Only certificates and orders from before this node started can be superseded. Otherwise, during a rolling restart
 * with a new directory, nodes would keep replacing each other's certificates.
 */
export function watchAuthority(store: Store, authority: Authority | undefined): Cached<IsSuperseded> {
  const startedAt = Date.now();
  const accounts = accountsIn(store);
  return cacheUntilChanged<IsSuperseded>(store, [accounts.table], async () => {
    if (!authority) return () => false;
    const hasUsedAnother = (await accounts.list()).some(({ _id }) => _id !== authority.directory);
    return (origin) =>
      origin ? origin.directory !== authority.directory && origin.at < startedAt : hasUsedAnother;
  });
}
