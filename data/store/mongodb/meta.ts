import type { ClientSession, Collection, Db } from 'mongodb';
import { STORE_FORMAT } from '../contract.ts';
import { refuseNewerFormat } from '../failures.ts';
import { OWN_PREFIX } from './rows.ts';

/** These writes are tiny, so they wait less than others. A node that cannot write thus soon fails to start. */
const writeConcern = { w: 'majority', journal: true, wtimeoutMS: 8000 } as const;

interface Meta {
  _id: 'format';
  version: number;
  /** Set while a restore swaps its collections in, which cannot be done in one step. */
  isSwapping?: true;
}

export function metaOf(db: Db): Collection<Meta> {
  return db.collection(`${OWN_PREFIX}meta`);
}

/** A write that changes no table, to learn whether the replica set confirms writes. */
export async function writeHeartbeat(db: Db): Promise<void> {
  await db
    .collection<{ _id: 'heartbeat'; count: number }>(metaOf(db).collectionName)
    .updateOne({ _id: 'heartbeat' }, { $inc: { count: 1 } }, { upsert: true, writeConcern });
}

/** Marks an empty database as a store of this format. */
export async function ensureStore(db: Db, latestFormat?: number): Promise<void> {
  const fresh = { $setOnInsert: { version: STORE_FORMAT } };
  const meta = await metaOf(db).findOneAndUpdate({ _id: 'format' }, fresh, { upsert: true, writeConcern });
  if (meta) check(meta, latestFormat);
}

export async function formatOf(db: Db, session?: ClientSession): Promise<number> {
  return (await metaOf(db).findOne({ _id: 'format' }, { session }))?.version ?? STORE_FORMAT;
}

export async function raiseFormat(db: Db, version: number): Promise<void> {
  await metaOf(db).updateOne({ _id: 'format' }, { $max: { version } }, { writeConcern });
}

export async function requireStore(db: Db): Promise<Db> {
  const meta = await metaOf(db).findOne({ _id: 'format' });
  if (!meta) throw new Error('Pagehook has never used that database.');
  check(meta);
  return db;
}

function check({ version, isSwapping }: Meta, latestFormat?: number): void {
  refuseNewerFormat(version, latestFormat);
  if (isSwapping) throw new Error('a restore into it was cut short. Run that restore again, with --force.');
}
