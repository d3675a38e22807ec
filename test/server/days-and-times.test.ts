import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { publicPage, startSite, useSite } from '../support/server.ts';
import { useMailServer } from '../support/smtp.ts';
import { storeKinds } from '../support/stores.ts';

const DAY = 86_400_000;

/** The expected values come from `Intl`, which shares no code or data with the server's time zones. */
const clockIn = (timeZone: string, time: number) =>
  new Date(time).toLocaleString('sv-SE', { timeZone }).slice(0, 16);
const dayAfter = (day: string, days: number) =>
  new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);
const $date = (value: string) => ({ $date: value });

const show = (value: string) => `{{moment ${value} format="YYYY-MM-DD HH:mm"}}`;
const files = {
  'collections/events.json': {
    fields: {
      t: { type: 'text' },
      day: { type: 'date' },
      at: { type: 'datetime' },
      days: { type: 'date', many: true },
      made: { type: 'date', default: $date('$currentDate') },
    },
    access: { public: ['POST'] },
    form: { perMinute: 1000, repeatSeconds: 0 },
  },
  'collections/tickets.json': { fields: { event: { type: 'lookup', collection: 'events' } } },
  'collections/tours.json': { fields: { stops: { type: 'child', collection: 'events' } } },
  'collections/notes.json': {},
  'pages/event.hbs': publicPage(
    `{{#context}}{
      "e": {"collection": "events", "query": {"t": "{{params.t}}"}, "as": "one"},
      "ticket": {"collection": "tickets", "query": {"event.t": "{{params.t}}"}, "as": "one"}
    }{{/context}}{{#*inline "card"}}${show('when')}{{/inline}}` +
      ['e.day', 'e.at', 'ticket.event.0.day', 'ticket.event.0.at', '(lookup e "day")', '(_ "get" e "at")']
        .map(show)
        .join('|') +
      `|{{#with e}}{{> card when=day}}|{{> card when=at}}|{{#each days}}${show('this')}{{/each}}{{/with}}|{{e.day}}`,
  ),
  'pages/derived.hbs': publicPage(
    `{{#context}}{
      "groups": {"collection": "tickets", "hints": {"$groupby": ["event.day"], "$aggregate": ["COUNT:n"]}},
      "distinct": {"collection": "events", "query": {"$distinct": "made"}},
      "last": {"collection": "events", "hints": {"$aggregate": ["MAX:day"]}},
      "tours": {"collection": "tours", "hints": {"$fetchchildren": true}}
    }{{/context}}{{#context}}{"copy": "{{tours.0.stops.0.day}}"}{{/context}}` +
      `{{#each groups}}${show('@key')}{{/each}}|{{#each distinct}}${show('this')}{{/each}}|` +
      ['last.[MAX day].day', 'copy', '"2020-01-01T00:00:00.000Z"'].map(show).join('|'),
  ),
  'pages/today.hbs': publicPage('{{moment "10:30" input="HH:mm" format="YYYY-MM-DD"}}'),
  'pages/load.js': `const onGET = (req, res) => db.get('/rest/events', {}, {}, (error, [e]) => res.end({ context: { e } }));`,
  'pages/hooked.hbs': publicPage(`{{#codehook code="load.js"}}${show('e.day')}|${show('e.at')}{{/codehook}}`),
};

describe.each(storeKinds)('days and times on %s', (kind) => {
  const site = useSite(kind, files);
  afterEach(() => void vi.useRealTimers());

  async function reset(timezone: string, now: number) {
    vi.useRealTimers();
    await site.change({ 'site.json': { timezone } });
    for (const name of ['tickets', 'tours', 'events', 'notes']) {
      const ids = (await site.operator.get(`/rest/${name}`)).body.map(({ _id }: any) => _id);
      if (ids.length > 0) await site.operator.delete(`/rest/${name}/*`).send(ids).expect(200);
    }
    vi.useFakeTimers({ toFake: ['Date'], now });
  }
  const add = async (record: object, path = 'events') =>
    (await site.operator.post(`/rest/${path}`).send(record).expect(201)).body;
  const ask = async (query: object, name = 'events', extra = {}) =>
    (
      await site.operator
        .get(`/rest/${name}`)
        .query({ q: JSON.stringify(query), ...extra })
        .expect(200)
    ).body;
  const found = async (query: object, name?: string) =>
    (await ask(query, name))
      .map(({ t }: any) => t)
      .sort()
      .join('');
  const page = async (path: string) => (await site.visitor.get(path).expect(200)).text.split('|');
  const EVENING = Date.parse('2026-03-02T02:30:00Z');

  test('a day stays a day and an instant an instant, in every zone and when the clocks change', async () => {
    const places = [
      ['Pacific/Pago_Pago', '2026-12-31'],
      ['America/Los_Angeles', '2026-03-08', '2026-11-01'],
      ['America/Havana', '2026-03-08', '2026-11-01'],
      ['America/Santiago', '2026-04-05', '2026-09-06'],
      ['UTC', '2028-02-29'],
      ['Europe/Oslo', '2026-03-29', '2026-10-25'],
      ['Asia/Kathmandu', '2026-06-01'],
      ['Pacific/Auckland', '2026-04-05', '2026-09-27'],
      ['Pacific/Kiritimati', '2027-01-01'],
    ].flatMap(([zone = '', ...days]) => days.map((day) => ({ zone, day })));
    const halfHours = fc.oneof(fc.constant(0), fc.integer({ min: -30, max: 70 }));

    for (const [seed, { zone, day: around }] of places.entries()) {
      const roundTrip = fc.asyncProperty(halfHours, async (steps) => {
        const now = Date.parse(around) + (steps * DAY) / 48;
        await reset(zone, now);
        const clock = clockIn(zone, now);
        const day = clock.slice(0, 10);
        const [before, after] = [dayAfter(day, -1), dayAfter(day, 1)];
        const iso = new Date(now).toISOString();

        await add({ t: 'a', day: before, at: `${before}T12:00`, days: [before, after] });
        const record = await add({ t: 'b', day, at: iso, days: [day] });
        await add({ t: 'c', day: $date('$tomorrow'), at: $date('$tomorrow') });
        await add({ t: 'b', event: record._id }, 'tickets');
        await site.visitor
          .post('/cloud/routes/forms/events')
          .send({ t: 'f', day, at: clock.replace(' ', 'T') })
          .expect(201);
        const stored = `${day}T00:00:00.000Z`;
        expect(record).toMatchObject({ day: stored, at: iso, made: stored });

        const today = { $gte: $date('$currentDate'), $lt: $date('$tomorrow') };
        const bare = { $gte: day, $lt: after };
        for (const range of [today, bare, { $gte: $date(day), $lt: $date(after) }]) {
          expect([await found({ day: range }), await found({ at: range })]).toEqual(['bf', 'bf']);
          expect(await found({ days: { $elemMatch: range } })).toBe('b');
          expect(await found({ 'event.day': range, 'event.at': range }, 'tickets')).toBe('b');
        }
        expect(await found({ _created: bare })).toBe('abcf');
        expect(await found({ day: { $in: [$date('$yesterday'), after] } })).toBe('ac');
        expect(await found({ day: { $lte: $date('$now') } })).toBe('abf');
        expect(await found({ day: { $gt: $date(iso.replace('.000', '.001')) } })).toBe('c');
        expect(await found({ day: { $gte: $date('$currentMonth') }, t: 'b' })).toBe('b');
        expect(await found({ at: { $lte: $date('$now') } })).toBe('abf');

        for (const field of ['day', 'at']) {
          const groups = await ask({}, 'events', {
            groupby: `$DATE.YYYY-MM-DD:${field}`,
            aggregate: 'COUNT:n',
          });
          expect(groups).toEqual({
            [before]: { 'COUNT n': 1 },
            [day]: { 'COUNT n': 2 },
            [after]: { 'COUNT n': 1 },
          });
        }
        const related = await ask({}, 'tickets', { groupby: '$DATE.YYYY-MM-DD:event.day' });
        expect(Object.keys(related)).toEqual([day]);

        const start = expect.stringMatching(`^${day} 0[01]:00$`);
        const printed = [start, clock, start, clock, start, clock, start, clock, start, stored];
        expect(await page('/event?t=b')).toEqual(printed);
        expect((await page('/event?t=f')).slice(0, 2)).toEqual([start, clock]);

        const { text: csv } = await site.operator
          .get('/rest/events/_export')
          .query({ q: '{"t":"b"}', format: 'csv' })
          .expect(200);
        expect(csv).toContain(`${stored},${iso}`);
      });
      await fc.assert(roundTrip, { seed, numRuns: 2, endOnFailure: true });
    }
  }, 120_000);

  test('a day and an instant that are spelled the same each keep their meaning', async () => {
    await reset('America/Los_Angeles', EVENING);
    const midnight = '2026-03-01T00:00:00.000Z';
    await add(
      { event: (await add({ t: 'x', day: midnight, at: midnight, days: [midnight] }))._id },
      'tickets',
    );
    const [day, at] = ['2026-03-01 00:00', '2026-02-28 16:00'];
    expect(await page('/event?t=x')).toEqual([day, at, day, at, day, at, day, at, day, midnight]);
    expect(await page('/hooked')).toEqual([day, at]);
  });

  test('a day is a day in groups, distinct values, aggregates, children and copies', async () => {
    await reset('America/Los_Angeles', EVENING);
    await add({ event: (await add({ day: '2026-04-01' }))._id }, 'tickets');
    await add({ day: '2026-06-01' });
    await add({ day: '2026-05-01' }, `tours/${(await add({}, 'tours'))._id}/stops`);
    const days = ['2026-04-01', '2026-03-01', '2026-06-01', '2026-05-01'].map((day) => `${day} 00:00`);
    expect(await page('/derived')).toEqual([...days, '2019-12-31 16:00']);
    expect(await ask({ 'stops.day': $date('2026-05-01') }, 'tours')).toHaveLength(1);
  });

  test('an instant in a date field is kept, and counts as its day on the site', async () => {
    await reset('America/Los_Angeles', EVENING);
    expect(await add({ t: 'a', day: '2026-03-01T18:30' })).toMatchObject({ day: '2026-03-02T02:30:00.000Z' });
    await add({ t: 'b', day: '2026-03-01T16:00' });
    await add({ t: 'c', day: '2026-03-01T00:00:00+01:00' });
    await add({ t: 'd', day: '2026-03-01T05:00:00Z' });
    await add({ t: 'e', day: '2026-03-02' });
    expect(await add({ t: 'f', day: $date('$now') })).toMatchObject({ day: '2026-03-02T02:30:00.000Z' });
    expect(await found({ day: $date('$currentDate') })).toBe('abcf');
    expect(await found({ day: { $ne: '2026-03-01' } })).toBe('de');
    expect(await found({ day: { $lte: '9999-12-31' } })).toBe('abcdef');

    const everyOther = (from: string) => Array.from({ length: 100 }, (_, n) => dayAfter(from, 2 * n));
    expect(await found({ day: { $in: everyOther('2026-01-02') } })).toBe('abcf');
    expect(await found({ day: { $in: everyOther('2026-01-01') } })).toBe('de');
    const days = ['2026-02-28', '2026-03-01', '2026-03-02'].map((day) => `${day}T00:00:00.000Z`);
    expect(await ask({ $distinct: 'day' })).toEqual(days);
    expect(await ask({}, 'events', { groupby: 'day', aggregate: 'COUNT:t' })).toEqual(
      Object.fromEntries([1, 4, 1].map((count, at) => [days[at], { 'COUNT t': count }])),
    );
  });

  test('a field with no type compares a bare day with today on the site', async () => {
    await reset('America/Los_Angeles', EVENING);
    await add(
      [
        { t: 'a', on: '2026-03-01' },
        { t: 'b', on: '2026-03-02' },
        { t: 'c', on: '2026-03-02T00:00:00Z' },
      ],
      'notes',
    );
    expect(await found({ on: { $gte: $date('$currentDate'), $lt: $date('$tomorrow') } }, 'notes')).toBe('ac');
    expect(await found({ on: { $lte: $date('$now') } }, 'notes')).toBe('ac');
    expect(await found({ on: $date('$tomorrow') }, 'notes')).toBe('b');
  });

  test("a page that prints today is cached until the site's midnight", async () => {
    await reset('America/Los_Angeles', EVENING);
    expect(await page('/today')).toEqual(['2026-03-01']);
    await page('/today');
    vi.setSystemTime('2026-03-02T07:59:59.999Z');
    await site.visitor.get('/today').expect('cache-status', /hit/).expect('2026-03-01');
    vi.setSystemTime('2026-03-02T08:00:00Z');
    expect(await page('/today')).toEqual(['2026-03-02']);
  });

  test('a bare day in a datetime field is stored as midnight in UTC, and found by that day', async () => {
    await reset('America/Los_Angeles', EVENING);
    const midnight = { at: '2026-03-01T00:00:00.000Z' };
    expect(await add({ t: 'a', at: '2026-03-01' })).toMatchObject(midnight);
    expect(await add({ t: 'b', at: $date('2026-03-01') })).toMatchObject(midnight);
    await add({ t: 'c', at: '2026-03-01T00:00' });
    await add({ t: 'd', at: '2026-03-01T00:01' });
    expect(await found({ at: '2026-03-01' })).toBe('abc');
    expect(await found({ at: $date('2026-03-01') })).toBe('abc');
  });

  test('an instant is compared to the millisecond', async () => {
    await reset('America/Los_Angeles', EVENING);
    await add({ t: 'a', at: '2026-03-01T10:00:05.494Z' });
    expect(await found({ at: { $lte: $date('2026-03-01T10:00:05.668Z') } })).toBe('a');
    expect(await found({ at: { $gt: $date('2026-03-01T10:00:05.100Z') } })).toBe('a');
    expect(await found({ at: { $lt: $date('2026-03-01T02:00:05.494') } })).toBe('');
  });

  test('operators read a day as a write does', async () => {
    await reset('Europe/Oslo', EVENING);
    const { _id } = await add({ days: ['2026-03-01', '2026-03-02'] });
    const patch = async (body: object) =>
      (await site.operator.patch(`/rest/events/${_id}`).send(body).expect(200)).body;
    await patch({ $addToSet: { days: $date('$currentDate') } });
    expect(await patch({ $pull: { days: '2026-03-01' }, $set: { day: $date('$tomorrow') } })).toMatchObject({
      days: ['2026-03-02T00:00:00.000Z'],
      day: '2026-03-03T00:00:00.000Z',
    });
  });

  test('an import reads days and times on the clock of the site', async () => {
    await reset('America/Los_Angeles', EVENING);
    const csv = 't,day,at\na,1 March 2026,1 March 2026 6:30 pm\nb,2026-03-01 00:00,2026-03-01\n';
    await site.operator
      .post('/rest/events/_import')
      .type('text/csv')
      .send(csv)
      .expect((r) => expect(r.ok, r.text).toBe(true));
    expect(await ask({}, 'events', { sort: 't' })).toMatchObject([
      { day: '2026-03-01T00:00:00.000Z', at: '2026-03-02T02:30:00.000Z' },
      { day: '2026-03-01T00:00:00.000Z', at: '2026-03-01T00:00:00.000Z' },
    ]);
  });
});

describe("a form's notification", () => {
  const smtp = useMailServer();

  test("gives a day, and the site's time, in words", async () => {
    const { fields } = files['collections/events.json'];
    const site = await startSite(
      'sqlite',
      {
        'site.json': { timezone: 'America/Los_Angeles', settings: { mailFrom: 'site@example.com' } },
        'collections/events.json': { fields, form: { notify: 'office@example.com' } },
      },
      { smtpUrl: smtp.url },
    );
    onTestFinished(() => site.close());
    await site.visitor
      .post('/cloud/routes/forms/events')
      .send({ day: '2026-03-01', at: '2026-03-01T18:30' })
      .expect(201);
    await expect.poll(() => smtp.received.length).toBe(1);
    expect(smtp.received[0]?.text).toContain(
      'day: March 1, 2026\nat: Sunday, March 1, 2026 6:30 PM (America/Los_Angeles)',
    );
  });
});
