import { describe, expect, test } from 'vitest';
import type { Actor, ActorKind } from '../../../data/collections/actor.ts';
import type { Collections } from '../../../data/collections/service.ts';
import { everything } from '../../../data/query/tree.ts';
import { storeKinds } from '../../support/stores.ts';
import { hook, openService } from './support.ts';

type Kind = ActorKind | 'unlisted';

const FULL: Kind[] = ['key', 'admin', 'seed', 'hook'];
const EDITORS: Kind[] = [...FULL, 'editor'];
const KINDS: Kind[] = [...EDITORS, 'visitor', 'page', 'form', 'auth', 'unlisted'];

const rows: [string, Kind[], (service: Collections, actor: Actor) => Promise<unknown>][] = [
  ['read a public collection', [...EDITORS, 'page', 'visitor'], (s, a) => s.ask(a, 'open', {})],
  ['read a closed collection', [...EDITORS, 'page'], (s, a) => s.ask(a, 'notes', {})],
  ['query a hidden field', EDITORS, (s, a) => s.ask(a, 'open', { query: { secret: 1 } })],
  ['read a missing collection', ['hook'], (s, a) => s.ask(a, 'missing', {})],
  ['create', [...EDITORS, 'form'], (s, a) => s.create(a, 'notes', [{}])],
  ['update', EDITORS, (s, a) => s.update(a, 'notes', 'n1', { seen: true })],
  ['delete', EDITORS, (s, a) => s.remove(a, 'notes', ['n2'])],
  ['update by a query', EDITORS, (s, a) => s.updateWhere(a, 'open', everything, { seen: true })],
  ['delete by a query', EDITORS, (s, a) => s.removeWhere(a, 'open', everything)],
  ['run a batch', EDITORS, (s, a) => s.batch(a, [])],
  ['import', EDITORS, (s, a) => s.bulk(a, 'open')],
  ['skip validation', FULL, (s, a) => s.create(a, 'open', [{}], { validate: false })],
  ['create a collection', FULL, (s, a) => s.create(a, `made-by-${a.kind}`, [{}])],
  ['drop a collection', FULL, (s, a) => s.create(hook, 'spare', [{}]).then(() => s.drop(a, 'spare'))],
  ['check a password', [...FULL, 'page'], (s, a) => s.checkLogin(a, 'customers', 'ann', 'x')],
  ["set a member's password", [...FULL, 'auth'], (s, a) => s.update(a, 'customers', 'c1', { password: 'x' })],
  ["set a member's roles", FULL, (s, a) => s.update(a, 'customers', 'c1', { roles: [a.kind] })],
  [
    "set a member's roles by a query",
    FULL,
    (s, a) => s.updateWhere(a, 'customers', everything, { $push: { roles: a.kind } }),
  ],
  [
    "set a member's roles in a batch",
    FULL,
    (s, a) => s.batch(a, [{ op: 'insert', collection: 'customers', data: { roles: ['staff'] } }]),
  ],
];

describe.each(storeKinds)('permissions on %s', (store) => {
  test.each(rows)('who may %s', async (_action, allowed, attempt) => {
    const { collections } = await openService(store);
    await collections.define('open', {
      fields: { secret: { hidden: true } },
      access: { public: ['GET', 'POST', 'PATCH', 'DELETE'] },
    });
    await collections.create(hook, 'notes', [{ _id: 'n1' }]);
    await collections.create(hook, 'customers', [{ _id: 'c1' }]);

    const succeeded: Kind[] = [];
    for (const kind of KINDS) {
      await attempt(collections, { kind } as Actor).then(
        () => succeeded.push(kind),
        (error) => expect([400, 401, 403, 404], `${kind}: ${error.stack}`).toContain(error.status),
      );
    }
    expect(succeeded.sort()).toEqual(allowed.toSorted());
  });
});
