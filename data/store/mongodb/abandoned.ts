import type { Db, UUID } from 'mongodb';

const LOOK_MS = 1000;
/**
 * A transaction that makes no progress over this many checks is assumed to be a dead node's. A live node just retries.
 */
const STILL_LOOKS = 4;

interface IdleSession {
  lsid: { id: UUID };
  transaction: { parameters: { txnNumber: number }; timeActiveMicros: number };
}

/**
 * MongoDB keeps a dead node's open transaction for a minute or more, and every write to the same documents waits for
 * it. So while one of this node's writes is blocked, this kills such transactions. Returns a function that stops it.
 */
export function endAbandonedTransactions(db: Db, writesInFlight: ReadonlySet<unknown>): () => void {
  const admin = db.client.db('admin');
  let earlierWrites: unknown[] = [];
  let looksByState = new Map<string, number>();
  let isLooking = false;

  async function look(): Promise<void> {
    // The name marks the nodes of this store, so no other program's transaction is touched.
    const ours = { type: 'idleSession', appName: db.client.options.appName, transaction: { $exists: true } };
    const idle = await admin.aggregate<IdleSession>([{ $currentOp: {} }, { $match: ours }]).toArray();
    const looksAt = (session: IdleSession): number => looksByState.get(stateOf(session)) ?? 0;
    looksByState = new Map(idle.map((session) => [stateOf(session), looksAt(session) + 1]));
    const abandoned = idle.filter((session) => looksAt(session) >= STILL_LOOKS);
    if (abandoned.length > 0)
      await admin.command({ killSessions: abandoned.map(({ lsid }) => ({ id: lsid.id })) });
  }

  const timer = setInterval(() => {
    const isHeldUp = earlierWrites.some((write) => writesInFlight.has(write));
    earlierWrites = [...writesInFlight];
    if (!isHeldUp || isLooking) return;
    isLooking = true;
    // If the database refuses this, its own time limit still ends those transactions.
    void look()
      .catch(() => undefined)
      .finally(() => (isLooking = false));
  }, LOOK_MS).unref();

  return () => clearInterval(timer);
}

/** This value changes with each operation of the transaction. */
function stateOf({ lsid, transaction }: IdleSession): string {
  return [lsid.id.toHexString(), transaction.parameters.txnNumber, transaction.timeActiveMicros].join();
}
