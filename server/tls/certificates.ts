import { isIP } from 'node:net';
import type { Logger } from 'pino';
import { AppError } from '../../data/errors.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Sealer } from '../../data/sites/sealer.ts';
import type { Store } from '../../data/store/contract.ts';
import { watchAuthority, type Authority, type Origin } from './authority.ts';
import type { CertificateFiles } from './certificate-files.ts';
import { createCertificateStore, type StoredCertificate } from './certificate-store.ts';
import type { Challenges } from './challenges.ts';
import type { Identity, KeyPair } from './key-pair.ts';
import { createOrders } from './orders.ts';
import { renewalTimeOf, startRenewal, type Renewal } from './renewal.ts';

export interface CertificateState {
  domain: string;
  /** `pending` and `failed` are of an automatic certificate that is not there yet. */
  state: 'none' | 'pending' | 'failed' | 'valid' | 'expired';
  source?: ActiveCertificate['source'];
  issuer?: string;
  expiresAt?: string;
  /** Why the last order failed, or why the stored certificate cannot be used. */
  error?: string;
  /** When an order is next tried. Like `error`, it is absent while one is due or under way. */
  renewsAt?: string;
}

/** The certificates of the domains that this server lists. */
export interface Certificates {
  /** What to show a client that asks for this name. */
  heldFor(domain: string): Promise<ActiveCertificate | undefined>;
  list(): Promise<CertificateState[]>;
  /** Takes the place of any other until it expires. Fails with a 400 that says what is wrong with it. */
  supply(domain: string, pair: KeyPair): Promise<void>;
  /** Forgets the stored one, and any wait after a failed order. With ACME on, a new one is ordered at once. */
  remove(domain: string): Promise<void>;
  /** Ends the wait after a failed order. */
  retry(domain: string): Promise<void>;
  /** Call it once the server answers challenges. */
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
  /** Names of the server's own, beside those of its sites. */
  ownNames: readonly string[];
  log: Logger;
}

const LOCKED = "Its key was stored with another secret than this server's.";

export function createCertificates(parts: CertificateParts): Certificates {
  const { store, registry, files, authority, ownNames, log } = parts;
  const stored = createCertificateStore(store, parts.sealer);
  const superseded = watchAuthority(store, authority);
  const originNow = (): Origin | undefined => authority && { directory: authority.directory, at: Date.now() };
  const orders = createOrders(store, originNow, superseded.current);
  let renewal: Renewal | undefined;
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === registry.table || change.table === stored.table)
      renewal?.wake();
  });

  const listed = async (): Promise<string[]> => [...(await registry.current()).byDomain.keys(), ...ownNames];
  const isListed = async (domain: string): Promise<boolean> =>
    ownNames.includes(domain) || (await registry.current()).byDomain.has(domain);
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
    // Another authority's certificate is served until its replacement comes.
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

  async function retry(domain: string): Promise<void> {
    await requireListed(domain);
    await orders.hurry(domain);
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
    async supply(domain, pair) {
      await requireListed(domain);
      await stored.save(domain, pair, 'supplied');
    },
    async remove(domain) {
      await requireListed(domain);
      await stored.remove(domain);
      await retry(domain);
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

/** No authority can reach an address, a bare name or a name on this machine by HTTP-01. */
function canBeValidated(domain: string): boolean {
  return domain.includes('.') && !isIP(domain) && !domain.endsWith('.localhost');
}
