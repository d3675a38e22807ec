import { MongoClient, type Db } from 'mongodb';
import { messageOf } from '../../errors.ts';
import { CODES, hasCode } from './errors.ts';

/** The driver's default timeouts take 30 seconds or more to give up on a member, and wait for a majority for ever. */
const TIMINGS = {
  serverSelectionTimeoutMS: 5000,
  connectTimeoutMS: 10_000,
  heartbeatFrequencyMS: 2000,
  // The watchdog answers callers much sooner. This frees their connections, and leaves time for a large commit.
  wtimeoutMS: 30_000,
};

const NO_MAJORITY =
  'a majority of its members did not confirm a write. Start the members that are down: an arbiter confirms nothing.';

/**
 * Any failure, in `setUp` too, closes the client and is reported in one line without the password. Timeouts in the URL
 * take precedence over `timings`, and those over the defaults.
 */
export async function connect<T>(
  url: string,
  setUp: (db: Db) => Promise<T>,
  timings: Partial<typeof TIMINGS> = {},
): Promise<T> {
  const address = url.replace(/^([a-z+]+:\/\/)?.*@/s, '$1').replace(/\?.*/s, '');
  let client: MongoClient | undefined;
  try {
    const [, name] = /^mongodb(?:\+srv)?:\/\/[^/]+\/(.+)/.exec(address) ?? [];
    if (name === undefined) {
      throw new Error('the URL must name a database, as in mongodb://127.0.0.1/pagehook.');
    }
    client = new MongoClient(url, {
      appName: `pagehook ${name}`,
      writeConcern: { w: 'majority', journal: true },
      readPreference: 'primary',
      ...Object.fromEntries(
        Object.entries({ ...TIMINGS, ...timings }).filter(
          ([name]) => !new RegExp(`[?&]${name}=`, 'i').test(url),
        ),
      ),
    });
    const db = (await client.connect()).db();
    await requireReplicaSet(db);
    return await setUp(db);
  } catch (error) {
    await client?.close();
    const reason = hasCode(error, CODES.noMajority) ? NO_MAJORITY : messageOf(error);
    // eslint-disable-next-line preserve-caught-error -- the driver's error may quote the URL, password and all
    throw new Error(`Cannot open the store ${address}: ${withoutSecrets(reason, url, address)}`);
  }
}

async function requireReplicaSet(db: Db): Promise<void> {
  const hello = await db.command({ hello: 1 });
  if (hello.setName !== undefined || hello.msg === 'isdbgrid') return;
  throw new Error(
    'it is not a replica set, which transactions and change streams need. ' +
      'Start mongod with --replSet rs0, then run rs.initiate() once in mongosh.',
  );
}

function withoutSecrets(message: string, url: string, address: string): string {
  // An unescaped `@`, `/` or `?` in a password has the driver quote its pieces as a host or an option.
  const password = /^[^/]*\/\/[^:]*:(.*)@/s.exec(url)?.[1] ?? '';
  if (/[@/?#]/.test(password)) return 'the password in the URL must be percent-encoded.';
  return message.replaceAll(url, address).replace(/\s+/g, ' ');
}
