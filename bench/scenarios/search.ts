import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Sqlite } from '../../data/store/sqlite/driver.ts';
import { atLeast, figureOf, measureInRounds } from '../compare.ts';
import { median, type Finding } from '../finding.ts';
import { withMongodb } from '../mongodb.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import type { Request } from '../wrk.ts';

/** `BENCH_SCALE=0.1` is a quick trial, and `BENCH_STORES=SQLite` leaves MongoDB out. */
const SCALE = Number(process.env.BENCH_SCALE ?? 1);
const STORES = process.env.BENCH_STORES ?? 'SQLite,MongoDB';
const SOME = 100_000 * SCALE;
const MANY = 1_000_000 * SCALE;
const BATCH = 2000;
const PAGE = 20;
const VOCABULARY = 50_000;
/** A rare word is in this many records. */
const RARE_HOLDERS = 10;
const GOALS = { common: 30, rare: 3, create: 0.4 };

const fields = { title: { type: 'text' }, body: { type: 'text' }, rank: { type: 'number', index: true } };
const site = {
  'collections/notes.json': { fields, search: { title: 3, body: 1 } },
  'collections/plain.json': { fields },
  'collections/searched.json': { fields, search: { title: 3, body: 1 } },
};

interface Note {
  title: string;
  body: string;
  rank: number;
}

/** A made-up word for each number. With one `start`, all have one length, so none is a prefix of another. */
function wordOf(start: string, number: number): string {
  return (
    start +
    number
      .toString(20)
      .padStart(4, '0')
      .replace(/./g, (digit) => 'bcdfghjklmnpqrtvwxzo'.charAt(parseInt(digit, 20)))
  );
}
const fillerWord = (n: number): string => wordOf(String.fromCharCode(97 + (n % 26)), n);
const commonWord = (n: number): string => wordOf('com', n % 10);
const rareWord = (n: number): string => wordOf('rar', n % (MANY / RARE_HOLDERS));

/** The same on every run: 16 to 27 words, whose frequencies follow Zipf's law, and a common and a rare one. */
function noteOf(n: number): Note {
  let seed = n + 1;
  const random = (): number => (seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
  const words = (count: number): string =>
    Array.from({ length: count }, () => fillerWord(Math.floor(VOCABULARY ** random()))).join(' ');
  return {
    title: words(4),
    body: `${words(10 + (Math.floor(n / 10) % 12))} ${commonWord(n)} ${rareWord(n)}`,
    rank: n,
  };
}

const commonWords = Array.from({ length: 10 }, (_, n) => commonWord(n));
const rareWords = Array.from({ length: 200 }, (_, n) => rareWord(n * 487));
const searches = (words: string[]): Request[] =>
  words.map((word) => ({ path: `/rest/notes?search=${word}&max=${PAGE}`, needsKey: true }));
const list: Request = { path: `/rest/notes?sort=rank&dir=-1&max=${PAGE}`, needsKey: true };

/** Full-text search against an indexed list, what the index costs a create, and SQLite's FTS5 on the same records. */
export async function run(): Promise<Finding[]> {
  return [
    ...(STORES.includes('SQLite') ? await measureStore('SQLite', [], GOALS) : []),
    ...(await inScratchFolder((folder) => Promise.resolve(measureFts5(folder)))),
    ...(STORES.includes('MongoDB')
      ? await withMongodb((url) => measureStore('MongoDB', ['--db', `${url}/search`]))
      : []),
  ];
}

function measureStore(store: string, flags: string[], goals?: typeof GOALS): Promise<Finding[]> {
  return inScratchFolder(async (folder) => {
    const server = await startPagehook(folder, [
      '--site',
      await writeSite(join(folder, 'site'), site),
      ...flags,
    ]);
    const measure = (mixes: Request[][]): ReturnType<typeof measureInRounds> =>
      measureInRounds(mixes.map((mix) => ({ name: store, urls: [server.url], mix })));

    async function againstList(
      what: string,
      words: string[],
      holders: number,
      goal?: number,
    ): Promise<Finding> {
      const { totals } = await server.call<{ totals: { total: number } }>(
        `/rest/notes?search=${words[1] ?? ''}&totals=true&max=1`,
      );
      if (totals.total !== holders)
        throw new Error(`A search found ${totals.total} records, not ${holders}.`);
      const results = await measure([searches(words), [list]]);
      const [ofSearch = NaN, ofList = NaN] = results.map(({ perSecond }) => perSecond);
      const ratio = ofList / ofSearch;
      return {
        what: `${store}: ${what}; an indexed list`,
        measured: `${results.map(figureOf).join('; ')}: ${ratio.toFixed(1)} × as long`,
        ...(goal !== undefined && { goal: `at most ${goal} ×`, isMet: ratio <= goal }),
      };
    }

    try {
      await untilIndexed(server);
      await fill(server, 0, SOME);
      const common = await againstList(
        `a word in a tenth of ${counted(SOME)}`,
        commonWords,
        SOME / 10,
        goals?.common,
      );
      await fill(server, SOME, MANY);
      const rare = await againstList(
        `a word in ${RARE_HOLDERS} of ${counted(MANY)}`,
        rareWords,
        RARE_HOLDERS,
        goals?.rare,
      );

      const creates = (collection: string): Request[] =>
        Array.from({ length: 200 }, (_, n) => ({
          path: `/rest/${collection}`,
          body: JSON.stringify({ ...noteOf(n), title: `${noteOf(n).title} {n}` }),
          needsKey: true,
        }));
      const results = await measure([creates('searched'), creates('plain')]);
      const [searched = NaN, plain = NaN] = results.map(({ perSecond }) => perSecond);
      const what = `${store}: a create with search, against a plain one (${results.map(figureOf).join('; ')})`;
      return [common, rare, atLeast(what, searched / plain, goals?.create)];
    } finally {
      await server.stop();
    }
  });
}

function counted(records: number): string {
  return `${records.toLocaleString('en')} records`;
}

async function untilIndexed(server: Pagehook): Promise<void> {
  const runs = (): Promise<{ data: { status: string }[] }> => server.call('/cloud/runs');
  while ((await runs()).data.some(({ status }) => status === 'pending' || status === 'running'))
    await sleep(100);
}

async function fill(server: Pagehook, from: number, to: number): Promise<void> {
  for (let start = from; start < to; start += BATCH)
    await server.call(
      '/rest/notes',
      Array.from({ length: Math.min(BATCH, to - start) }, (_, n) => noteOf(start + n)),
    );
}

/** In this process, so with no HTTP, JSON or access rules. Like a search, it ranks, matches a prefix and makes excerpts. */
function measureFts5(folder: string): Finding[] {
  const database = new Sqlite(join(folder, 'fts5.db'));
  database.exec(
    "PRAGMA journal_mode = WAL; CREATE VIRTUAL TABLE notes USING fts5(title, body, tokenize = 'porter')",
  );
  database.exec("INSERT INTO notes (notes, rank) VALUES ('rank', 'bm25(3, 1)')");
  const insert = database.prepare('INSERT INTO notes VALUES (:title, :body)');
  const insertAll = database.transaction((from: number, to: number) => {
    for (let n = from; n < to; n++) insert.run(noteOf(n));
  });
  const select = database.prepare(
    `SELECT *, snippet(notes, 1, '<mark>', '</mark>', '…', 30) FROM notes WHERE notes MATCH ? ORDER BY rank LIMIT ${PAGE}`,
  );
  function time(what: string, words: string[]): Finding {
    const times = [...words, ...words, ...words].map((word) => {
      const startedAt = performance.now();
      select.all(`${word}*`);
      return performance.now() - startedAt;
    });
    const ms = median(times);
    return {
      what: `FTS5 alone, without a server: ${what}`,
      measured: `${Math.round(1000 / ms).toLocaleString('en')}/s, ${ms.toFixed(2)} ms each`,
    };
  }

  try {
    insertAll(0, SOME);
    const common = time(`a word in a tenth of ${counted(SOME)}`, commonWords);
    insertAll(SOME, MANY);
    return [common, time(`a word in ${RARE_HOLDERS} of ${counted(MANY)}`, rareWords)];
  } finally {
    database.close();
  }
}
