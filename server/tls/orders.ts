import { backoffMs, type Backoff } from '../../data/pure/backoff.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { serverTable } from '../../data/store/tables.ts';
import type { IsSuperseded, Origin } from './authority.ts';

interface Order {
  /** The domain. */
  _id: string;
  /** No node may order before this. */
  notBefore: number;
  isInFlight?: true;
  /** The number of consecutive failures. */
  failures: number;
  error?: string;
  origin?: Origin | undefined;
}

/** A lease on each domain's certificate order, with backoff after a failure. */
export interface Orders {
  list(): Promise<ReadonlyMap<string, Order>>;
  /** Takes the lease. It succeeds for one node at a time, and only once the backoff has ended. */
  claim(domain: string): Promise<boolean>;
  succeeded(domain: string, renewAt: number): Promise<unknown>;
  /** The next order waits for its backoff, and until `retryAt` if the authority has named a time. */
  failed(domain: string, error: string, retryAt?: number): Promise<unknown>;
  /** Releases the lease. If the order has ended meanwhile, its backoff stays. */
  release(domain: string): Promise<unknown>;
  /** Clears the backoff, unless an order is in progress. */
  hurry(domain: string, alongside?: Write[]): Promise<unknown>;
  forget(domain: string): Promise<unknown>;
}

const MINUTE_MS = 60_000;
/** Longer than an order can take. After it, another node takes over from one that died. */
const LEASE_MS = 10 * MINUTE_MS;
/** Doubling from here makes five tries in the first hour, which is as many failures as Let's Encrypt allows. */
const BACKOFF: Backoff = { initialMs: 2 * MINUTE_MS, maxMs: 6 * 60 * MINUTE_MS };
/** Nodes with different secrets would otherwise replace each other's certificates without end. */
const AFTER_SUCCESS_MS = 24 * 60 * MINUTE_MS;

class AlreadyClaimed extends Error {}

/** Backoff and failures from a previous certificate authority are ignored. */
export function createOrders(
  store: Store,
  originNow: () => Origin | undefined,
  supersededTest: () => Promise<IsSuperseded>,
): Orders {
  const orders = documentsOf<Order>(store, serverTable('certificate-orders'));

  async function change(
    domain: string,
    next: (order: Order) => Omit<Order, '_id'>,
    alongside: Write[] = [],
  ): Promise<unknown> {
    const isSuperseded = await supersededTest();
    const fresh = { _id: domain, notBefore: 0, failures: 0 };
    const changing = orders.upserting(domain, (order) => ({
      _id: domain,
      ...next(order && !isSuperseded(order.origin) ? order : fresh),
      origin: originNow(),
    }));
    return store.write([changing, ...alongside]);
  }

  return {
    async list() {
      const [all, isSuperseded] = await Promise.all([orders.list(), supersededTest()]);
      return new Map(all.filter(({ origin }) => !isSuperseded(origin)).map((order) => [order._id, order]));
    },
    async claim(domain) {
      try {
        await change(domain, (order) => {
          if (order.notBefore > Date.now()) throw new AlreadyClaimed();
          return { ...order, notBefore: Date.now() + LEASE_MS, isInFlight: true };
        });
        return true;
      } catch (error) {
        if (error instanceof AlreadyClaimed) return false;
        throw error;
      }
    },
    succeeded: (domain, renewAt) =>
      change(domain, () => ({ notBefore: Math.min(renewAt, Date.now() + AFTER_SUCCESS_MS), failures: 0 })),
    failed: (domain, error, retryAt = 0) =>
      change(domain, ({ failures }) => ({
        notBefore: Math.max(Date.now() + backoffMs(BACKOFF, failures + 1), retryAt),
        failures: failures + 1,
        error,
      })),
    release: (domain) =>
      change(domain, ({ isInFlight, ...order }) => (isInFlight ? { ...order, notBefore: 0 } : order)),
    forget: (domain) => orders.commit(orders.deleting(domain)),
    hurry: (domain, alongside) =>
      change(domain, (order) => (order.isInFlight ? order : { ...order, notBefore: 0 }), alongside),
  };
}
