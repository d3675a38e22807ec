import { storeClosed } from '../failures.ts';
import { siteIdOf } from '../tables.ts';
import type { Batch, Scan } from './reader-messages.ts';
import { startReader, type Reader } from './reader.ts';

const MAX_THREADS = 4;
const IDLE_MS = 15_000;

export interface ReaderPool {
  /** A batch is read only when it is asked for, so a slow consumer holds a snapshot but no thread. */
  scan: <Row>(scan: Scan) => AsyncGenerator<Batch<Row>>;
  /** Runs a slow statement that writes. The caller sees to it that nothing else does meanwhile. */
  execute: (sql: string) => Promise<void>;
  close: () => Promise<void>;
}

interface Member {
  reader: Reader;
  /** The site of each scan or statement that the thread is running. */
  jobs: (string | undefined)[];
  idleTimer?: NodeJS.Timeout;
}

export function createReaderPool(file: string): ReaderPool {
  const members = new Set<Member>();
  let lastId = 0;
  let isClosed = false;

  function acquire(siteId?: string): Member {
    if (isClosed) throw storeClosed();
    // One site's slow scans never have every thread, so that another site's need not wait behind them.
    const own = [...members].filter(({ jobs }) => siteId !== undefined && jobs.includes(siteId));
    const mayTakeAnother = own.length < MAX_THREADS - 1;
    let [member] = (mayTakeAnother ? [...members] : own).sort(
      (a, b) => a.reader.backlog() - b.reader.backlog() || a.jobs.length - b.jobs.length,
    );
    if (!member || (member.jobs.length > 0 && mayTakeAnother && members.size < MAX_THREADS)) member = add();
    clearTimeout(member.idleTimer);
    member.jobs.push(siteId);
    return member;
  }

  function add(): Member {
    const member: Member = { reader: startReader(file), jobs: [] };
    members.add(member);
    void member.reader.exited.then(() => members.delete(member));
    return member;
  }

  function release(member: Member, siteId?: string): void {
    member.jobs.splice(member.jobs.indexOf(siteId), 1);
    if (member.jobs.length === 0) member.idleTimer = setTimeout(() => void retire(member), IDLE_MS).unref();
  }

  function retire(member: Member): Promise<void> {
    clearTimeout(member.idleTimer);
    members.delete(member);
    return member.reader.stop();
  }

  return {
    async *scan<Row>(scan: Scan) {
      const siteId = siteIdOf(scan.table);
      const member = acquire(siteId);
      const id = ++lastId;
      let batch: Batch | undefined;
      try {
        do {
          batch = await member.reader.ask(batch ? { kind: 'next', id } : { kind: 'open', id, scan });
          yield batch as Batch<Row>;
        } while (!batch.isLast);
      } finally {
        if (!batch?.isLast) member.reader.closeScan(id);
        release(member, siteId);
      }
    },
    async execute(sql) {
      const member = acquire();
      try {
        await member.reader.ask({ kind: 'execute', id: ++lastId, sql });
      } finally {
        release(member);
      }
    },
    async close() {
      isClosed = true;
      await Promise.all([...members].map(retire));
    },
  };
}
