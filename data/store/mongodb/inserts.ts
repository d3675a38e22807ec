import {
  BSON,
  MongoBulkWriteError,
  MongoServerError,
  type ClientSession,
  type Collection,
  type WriteError,
} from 'mongodb';
import { createMicroBatcher } from '../../async/micro-batch.ts';
import { duplicateId } from '../failures.ts';
import { CODES, hasCode, tooLarge } from './errors.ts';
import type { Row } from './rows.ts';

const MAX_ROW_BYTES = 16 * 1024 * 1024 - 1024;

export type Insert = (collection: Collection<Row>, rows: Row[], session?: ClientSession) => Promise<void>;

/** The size is checked first, because the driver would also fail the other rows of the same bulk insert. */
export function withinSizeLimit(row: Row): Row {
  if (BSON.calculateObjectSize(row) > MAX_ROW_BYTES) throw tooLarge();
  return row;
}

/** Outside a transaction, the inserts of one tick share a round trip, and each still fails alone. */
export function createInserter(): Insert {
  const joinBurst = createMicroBatcher<Row, Map<number, Error>>();

  async function insertShared(collection: Collection<Row>, row: Row): Promise<Error | undefined> {
    const { result, position } = await joinBurst(collection.collectionName, row, (rows) =>
      send(collection, rows),
    );
    return result.get(position);
  }

  return async (collection, rows, session) => {
    if (rows.length === 0) return;
    const failures = session
      ? (await send(collection, rows, session)).values()
      : await Promise.all(rows.map((row) => insertShared(collection, row)));
    for (const failure of failures) if (failure) throw failure;
  };
}

/** Gives the failures of single rows, by position. */
async function send(
  collection: Collection<Row>,
  rows: Row[],
  session?: ClientSession,
): Promise<Map<number, Error>> {
  try {
    await collection.insertMany(rows, { session, ordered: session !== undefined });
    return new Map();
  } catch (error) {
    if (!(error instanceof MongoBulkWriteError) || error.result.getWriteConcernError()) throw error;
    const failures: WriteError[] = [error.writeErrors].flat();
    if (failures.length === 0) throw error;
    return new Map(
      failures.map(({ index, code, errmsg }) => {
        const failure = new MongoServerError({ code, message: errmsg });
        return [index, hasCode(failure, CODES.duplicateKey) ? duplicateId(rows[index]?._id ?? '') : failure];
      }),
    );
  }
}
