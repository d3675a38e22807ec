import { isIP } from 'node:net';
import type { Logger } from 'pino';
import { auditing, type Principal } from '../../data/audit/entry.ts';
import { AppError } from '../../data/errors.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Sealer } from '../../data/sites/sealer.ts';
import { stagingHostOf } from '../../data/sites/staging.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { watchAuthority, type Authority, type Origin } from './authority.ts';
import type { CertificateFiles } from './certificate-files.ts';
import { createCertificateStore, type StoredCertificate } from './certificate-store.ts';
import type { Challenges } from './challenges.ts';
import type { Identity, KeyPair } from './key-pair.ts';
import { createOrders } from './orders.ts';
import { renewalTimeOf, startRenewal, type Renewal } from './renewal.ts';

export interface CertificateState {
  domain: string;
  /** `pending` and `failed` apply to an automatic certificate that has not been issued yet. */
  state: 'none' | 'pending' | 'failed' | 'valid' | 'expired';
  source?: ActiveCertificate['source'];
  issuer?: string;
  expiresAt?: string;
  /** Why the last order failed, or why the stored certificate cannot be used. */
  error?: string;
  /** When the next order will be attempted. Like `error`, it is absent while an order is due or in progress. */
  renewsAt?: string;
}

/** The certificates of the domains that this server lists. */
export interface Certificates {
  /** The certificate to serve for this domain. */
  heldFor(domain: string): Promise<ActiveCertificate | undefined>;
  list(): Promise<CertificateState[]>;
  /**
   * Stores a certificate that takes precedence over any other until it expires. Throws a 400 error if it is invalid.
   */
  supply(domain: string, pair: KeyPair, principal?: Principal): Promise<void>;
  /**
   * Deletes the stored certificate, and clears any backoff. With ACME enabled, a new certificate is ordered
   * immediately.
   */
  remove(domain: string, principal?: Principal): Promise<void>;
  /** Erases what is stored for a domain, unless the server still lists it. */
  forget(domain: string): Promise<void>;
  /** Clears the backoff after a failed order. */
  retry(domain: string, principal?: Principal): Promise<void>;
  /** Call this once the server can respond to ACME challenges. */
  startRenewing(): void;
  close(): Promise<void>;
}

type ActiveCertificate = Identity & { source: StoredCertificate['source'] | 'file' };

export interface CertificateParts {
  store: Store;
  registry: SiteRegistry;
  sealer: Sealer;
  challenges: Challenges;
  files: CertificateFiles | undefined;
  authority: Authority | undefined;
  /** The server's own host names, in addition to the domains of its sites. */
  ownNames: readonly string[];
  /** Each staging copy has a host name below it. */
  stagingDomain?: string | undefined;
  log: Logger;
}

const LOCKED = "Its key was stored with another secret than this server's.";

export function createCertificates(parts: CertificateParts): Certificates {
  const { store, registry, files, authority, ownNames, stagingDomain, log } = parts;
  const stored = createCertificateStore(store, parts.sealer);
  const superseded = watchAuthority(store, authority);
  const originNow = (): Origin | undefined => authority && { directory: authority.directory, at: Date.now() };
  const orders = createOrders(store, originNow, superseded.current);
  let renewal: Renewal | undefined;
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === registry.table || change.table === stored.table)
      renewal?.wake();
  });

  async function stagingHosts(): Promise<string[]> {
    if (stagingDomain === undefined) return [];
    const copies = [...(await registry.current()).byId.values()].filter(({ staging }) => staging);
    return copies.map((copy) => stagingHostOf(copy, stagingDomain));
  }
  const listed = async (): Promise<string[]> => [
    ...(await registry.current()).byDomain.keys(),
    ...ownNames,
    ...(await stagingHosts()),
  ];
  const isListed = async (domain: string): Promise<boolean> =>
    ownNames.includes(domain) ||
    (await registry.current()).byDomain.has(domain) ||
    (await stagingHosts()).includes(domain);
  async function requireListed(domain: string): Promise<void> {
    if (!(await isListed(domain))) throw new AppError(404, `No site lists the domain ${domain}.`);
  }

  async function heldFor(domain: string): Promise<ActiveCertificate | undefined> {
    const entry = (await isListed(domain)) ? (await stored.current()).get(domain) : undefined;
    const own = entry && stored.open(entry);
    if (own && own.validTo > Date.now()) return { ...own, source: entry.source };
    if (files?.current().covers(domain)) return { ...files.current(), source: 'file' };
    return own && { ...own, source: entry.source };
  }

  async function dueTimeOf(
    domain: string,
    active: ActiveCertificate | undefined,
  ): Promise<number | undefined> {
    if (!authority || !canBeValidated(domain) || active?.source === 'file') return undefined;
    if (!active) return 0;
    if (active.source !== 'acme') return active.validTo;
    // A certificate from a previous authority is served until its replacement is issued.
    const [isSuperseded, entries] = await Promise.all([superseded.current(), stored.current()]);
    return isSuperseded(entries.get(domain)?.origin) ? 0 : renewalTimeOf(active);
  }

  async function dueTimes(): Promise<Map<string, number>> {
    const times = new Map<string, number>();
    for (const domain of await listed()) {
      const dueAt = await dueTimeOf(domain, await heldFor(domain));
      if (dueAt !== undefined) times.set(domain, dueAt);
    }
    return times;
  }

  /** The entries for the server's audit log, and for that of the site that lists the domain. */
  async function entriesFor(
    verb: 'upload' | 'delete' | 'retry',
    target: string,
    principal: Principal | undefined,
  ): Promise<Write[]> {
    if (!principal) return [];
    const site = (await registry.current()).byDomain.get(target);
    const scopes = ['server' as const, ...(site ? [site] : [])];
    return scopes.map((scope) => auditing(scope, principal, { action: `certificate.${verb}`, target }));
  }

  async function retry(domain: string, principal?: Principal): Promise<void> {
    await requireListed(domain);
    await orders.hurry(domain, await entriesFor('retry', domain, principal));
    renewal?.wake();
  }

  return {
    heldFor,
    retry,
    async list() {
      const [known, entries] = await Promise.all([orders.list(), stored.current()]);
      const stateOf = async (domain: string): Promise<CertificateState> => {
        const active = await heldFor(domain);
        const dueAt = await dueTimeOf(domain, active);
        const order = dueAt !== undefined && dueAt <= Date.now() ? known.get(domain) : undefined;
        const nextAt = dueAt === undefined ? undefined : Math.max(dueAt, order?.notBefore ?? 0);
        const isOrdering = nextAt !== undefined && (order?.isInFlight ?? nextAt <= Date.now());
        const lastError = order?.error ?? (!active && entries.has(domain) ? LOCKED : undefined);
        const error = isOrdering ? undefined : lastError;
        const renewsAt = isOrdering || nextAt === undefined ? undefined : iso(nextAt);
        if (!active)
          return {
            domain,
            state: error ? 'failed' : dueAt === undefined ? 'none' : 'pending',
            error,
            renewsAt,
          };
        const { source, issuer, validTo } = active;
        const state = validTo > Date.now() ? 'valid' : 'expired';
        return { domain, state, source, issuer, expiresAt: iso(validTo), error, renewsAt };
      };
      return Promise.all((await listed()).map(stateOf));
    },
    async supply(domain, pair, principal) {
      await requireListed(domain);
      await stored.save(domain, pair, 'supplied', undefined, await entriesFor('upload', domain, principal));
    },
    async remove(domain, principal) {
      await requireListed(domain);
      const isStored = (await stored.current()).has(domain);
      await stored.remove(domain, isStored ? await entriesFor('delete', domain, principal) : []);
      await retry(domain);
    },
    async forget(domain) {
      if (await isListed(domain)) return;
      await stored.remove(domain);
      await orders.forget(domain);
    },
    startRenewing() {
      if (!authority) return;
      const obtain = async (domain: string): ReturnType<typeof stored.save> => {
        const { orderCertificate } = await import('./acme.ts');
        return stored.save(domain, await orderCertificate(parts, authority, domain), 'acme', originNow());
      };
      renewal = startRenewal({ orders, dueTimes, obtain, log });
    },
    async close() {
      unsubscribe();
      stored.close();
      superseded.close();
      await renewal?.stop();
    },
  };
}

const iso = (time: number): string => new Date(time).toISOString();

/** HTTP-01 cannot validate an IP address, a single-label name or a local name. */
function canBeValidated(domain: string): boolean {
  return domain.includes('.') && !isIP(domain) && !domain.endsWith('.localhost');
}
