import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { publicPage, startSite, writeFiles } from '../../support/server.ts';
import { freshLocation, storeKinds, type StoreKind } from '../../support/stores.ts';
import { cloneOf, jsonIn, textIn, usersOf } from './support.ts';

type Users = ReturnType<typeof usersOf>;

/** One thing that can be edited: a file, or a key of one. Each edit writes a token of its own, or deletes. */
interface Slot {
  path: string;
  /** Finds its token in the text of its file. */
  pattern: RegExp;
  inAdmin(users: Users, token?: string): Promise<unknown>;
  inFolder(folder: string, token?: string): unknown;
}

function fileSlot(path: string, textOf: (token: string) => string, inAdmin: Slot['inAdmin']): Slot {
  const inFolder: Slot['inFolder'] = (folder, token) =>
    token ? writeFiles({ [path]: textOf(token) }, folder) : rmSync(join(folder, path), { force: true });
  return { path, pattern: /(edit\d+)/, inAdmin, inFolder };
}

function keySlot(path: string, name: string, holderIn: (json: any) => any, inAdmin: Slot['inAdmin']): Slot {
  function inFolder(folder: string, token?: string) {
    const json = jsonIn(folder, path);
    holderIn(json)[name] = token;
    writeFiles({ [path]: json }, folder);
  }
  return { path, pattern: new RegExp(`"${name}": ?"(edit\\d+)"`), inAdmin, inFolder };
}

const SLOTS: Slot[] = [
  fileSlot('pages/a.hbs', publicPage, (users, token) => users.savePage('a', token)),
  fileSlot('public/a.txt', String, (users, token) => users.saveFile('a.txt', token)),
  fileSlot('hooks/lib/a.txt', String, (users, token) => users.saveHook('lib/a.txt', token)),
  ...['title', 'tagline'].map((name) =>
    keySlot(
      'site.json',
      name,
      (json) => json.settings,
      (users, token) => users.changeSettings({ [name]: token }),
    ),
  ),
  ...['label', 'help'].map((name) =>
    keySlot(
      'collections/c.json',
      name,
      (json) => json.fields.a,
      (users, token) => users.changeDefinition('c', ({ fields }) => (fields.a[name] = token)),
    ),
  ),
];

/** A slot's value on one side, and the values that its authors had seen and meant to replace. */
interface Value {
  token: string | undefined;
  replaces: Set<string | undefined>;
}

const slot = fc.nat(SLOTS.length - 1);
const checkout = fc.constantFrom(0, 1);
const sometimes = fc.nat(3).map((number) => number === 0);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ do: fc.constant('edit in admin'), slot, deletes: sometimes }) },
  {
    weight: 4,
    arbitrary: fc.record({ do: fc.constant('edit in folder'), checkout, slot, deletes: sometimes }),
  },
  { weight: 6, arbitrary: fc.record({ do: fc.constantFrom('push', 'pull'), checkout, forces: sometimes }) },
  { weight: 1, arbitrary: fc.record({ do: fc.constantFrom('restart', 'clone') }) },
);

/** Two developers and a client work on one site. The first developer's folder is the one that is served. */
async function play(kind: StoreKind, steps: any[]) {
  const location = freshLocation(kind);
  const first = { 'site.json': { name: 'shop', settings: {} }, 'collections/c.json': { fields: { a: {} } } };
  let site = await startSite(kind, first, location);
  let users = usersOf(site.url);
  const untouched = () => SLOTS.map((): Value => ({ token: undefined, replaces: new Set() }));
  const server = untouched();
  const checkouts = [
    { folder: site.folder, values: untouched(), isFresh: false },
    { folder: cloneOf(site.folder), values: untouched(), isFresh: true },
  ];
  /** The tokens that a folder has applied or confirmed. A fresh clone is taken to have seen those. */
  const pushed = new Set<string | undefined>();
  let edits = 0;

  const liveText = async (path: string) => {
    const response = await site.operator.get('/rest/_site/file').query({ path }).buffer();
    return response.ok ? String(response.body) : undefined;
  };
  const edited = ({ token, replaces }: Value, next?: string) => ({
    token: next,
    replaces: new Set([...replaces, token]),
  });

  /** Follows each slot through a sync, and checks that whatever it replaced was not lost. */
  async function account(direction: string, index: number, said: string, didFail: boolean) {
    const { folder, values, isFresh } = checkouts[index]!;
    const [source, target] = direction === 'pull' ? [server, values] : [values, server];
    for (const [at, { path, pattern }] of SLOTS.entries()) {
      const [sent, held] = [source[at]!, target[at]!];
      const now = pattern.exec(
        (direction === 'pull' ? textIn(folder, path) : await liveText(path)) ?? '',
      )?.[1];
      const about = `${path} ${pattern}: ${held.token} became ${now}, with ${sent.token} sent.\n${said}`;
      if (didFail) {
        expect(now, about).toBe(held.token);
        continue;
      }
      const isReported = new RegExp(`${path}( \\(.*\\))?: (changed|removed|differs)`).test(said);
      const live = server[at]!.token;
      if (isFresh && pushed.has(live))
        values[at] = { ...values[at]!, replaces: new Set([...values[at]!.replaces, live]) };

      if (now !== sent.token) {
        expect(now, about).toBe(held.token);
        // What was not sent on must be something that the other side has replaced.
        if (sent.token && !isFresh) expect(held.replaces.has(sent.token), about).toBe(true);
        continue;
      }
      if (now !== held.token && held.token) {
        expect(source[at]!.replaces.has(held.token) || isReported, about).toBe(true);
        const copies = direction === 'pull' ? backupsOf(folder, path) : await users.historyOf(path);
        expect(
          copies.map((text) => pattern.exec(text ?? '')?.[1]),
          about,
        ).toContain(held.token);
      } else if (now !== held.token && !isReported && !isFresh) {
        expect(held.replaces.has(now), `A deletion was undone. ${about}`).toBe(false);
      }
      source[at] = target[at] = {
        token: now,
        replaces: new Set([...sent.replaces, ...held.replaces, held.token]),
      };
    }
    if (didFail) return;
    checkouts[index]!.isFresh = false;
    if (direction !== 'pull') for (const { token } of values) pushed.add(token);
  }

  try {
    for (const next of steps) {
      const token = next.deletes ? undefined : `edit${++edits}`;
      if (next.do === 'edit in admin') {
        await SLOTS[next.slot]!.inAdmin(users, token);
        server[next.slot] = edited(server[next.slot]!, token);
      } else if (next.do === 'edit in folder') {
        const { folder, values } = checkouts[next.checkout]!;
        SLOTS[next.slot]!.inFolder(folder, token);
        values[next.slot] = edited(values[next.slot]!, token);
      } else if (next.do === 'clone') {
        checkouts[1] = {
          folder: cloneOf(checkouts[0]!.folder),
          values: [...checkouts[0]!.values],
          isFresh: true,
        };
      } else if (next.do === 'restart') {
        await site.close();
        site = await startSite(kind, {}, { ...location, sites: [checkouts[0]!.folder] });
        users = usersOf(site.url);
        await account('restart', 0, site.logText(), false);
      } else {
        const sync = next.do === 'push' ? users.push : users.pull;
        const { output, error } = await sync(checkouts[next.checkout]!.folder, {
          forceConflicts: next.forces,
        });
        if (error) expect(error).toMatch(/^Nothing was pu(sh|ll)ed, because of/);
        await account(next.do, next.checkout, error ?? output, error !== undefined);
      }
    }
    await users.pull(checkouts[0]!.folder, { force: true });
    await users.push(checkouts[0]!.folder);
    expect((await users.pull(checkouts[0]!.folder)).output).not.toMatch(/wrote|removed|keeps/);
  } finally {
    await site.close();
  }
}

function backupsOf(folder: string, path: string) {
  return readdirSync(join(folder, '.pagehook')).map((name) => textIn(join(folder, '.pagehook', name), path));
}

describe.each(storeKinds)('edits, pulls, pushes and restarts in any order, on %s', (kind) => {
  test(
    'leave every edit live, knowingly replaced, or reported as a conflict and kept',
    { timeout: 240_000 },
    async () => {
      const steps = fc.array(step, { minLength: 30, maxLength: 40 });
      await fc.assert(
        fc.asyncProperty(steps, (drawn) => play(kind, drawn)),
        { seed: 11, numRuns: kind === 'sqlite' ? 8 : 2, endOnFailure: true },
      );
    },
  );
});
