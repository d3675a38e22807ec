import { defaultLimits as limits, MB } from '../../data/limits.ts';
import { KEY } from '../servers.ts';
import {
  json,
  multipart,
  payload,
  publicPage,
  times,
  urlencoded,
  type HeavyCase,
  type HeavyRequest,
} from './case.ts';

const { bodyBytes, recordBytes, visitorBodyValues, visitorBodyFields, visitorBodyRecords } = limits;
const FORM = '/cloud/routes/forms/contact';
const NOTE_ID = 'a'.repeat(24);

const open = (fields = {}): HeavyCase['files'] => ({
  'collections/notes.json': { fields, access: { public: ['GET', 'POST', 'PATCH', 'DELETE'] } },
  'data/notes.json': [{ _id: NOTE_ID }],
});
const form = (fields = {}): HeavyCase['files'] => ({
  'collections/contact.json': { fields, form: { perMinute: 100, repeatSeconds: 0 } },
});
const hooks = {
  'hooks/routes.js': `Cloud.post('/take', (req, res) => res.json({}));
Cloud.define('take', () => 1, { access: 'public' });`,
  'pages/take.js': 'function onPOST(req, res) { res.end({ context: {} }); }',
  'pages/script.hbs': publicPage('{{#codehook code="take.js"}}Taken{{/codehook}}'),
};

const zeros = (count: number): string => `{"a":[${'0,'.repeat(count - 1)}0]}`;
const keys = (count: number, prefix = 'k'): Record<string, number> =>
  Object.fromEntries(times(count, (index) => [`${prefix}${index}`, index]));
const textParts = (count: number): ReturnType<typeof multipart> =>
  multipart(times(count, (index) => ({ name: `f${index}`, content: 'x' })));
const refused = (expectedText: string): Pick<HeavyRequest, 'status' | 'expectedText'> => ({
  status: 413,
  expectedText,
});

/** A case whose request is built from a count: `largest` uses the limit, and `beyond` uses one more. */
function counted(
  name: string,
  files: HeavyCase['files'],
  [limit, status]: [keyof typeof limits, HeavyRequest['status']],
  make: (count: number) => Omit<HeavyRequest, 'status'>,
): HeavyCase {
  return {
    name,
    files,
    largest: () => ({ ...make(limits[limit]), status }),
    beyond: () => ({ ...make(limits[limit] + 1), ...refused(limit) }),
  };
}

const signIn = (name: string, path: string, headers = {}): HeavyCase => {
  const post = (text: string): Omit<HeavyRequest, 'status'> => ({
    path,
    body: Buffer.from(text),
    headers: { 'content-type': 'application/json', ...headers },
  });
  return {
    name,
    largest: () => ({ ...post(zeros(limits.authBodyBytes / 2 - 4)), status: 400 }),
    beyond: () => ({ ...post(zeros(7.5 * MB)), ...refused('authBodyBytes') }),
  };
};

function list(
  name: string,
  field: object,
  status: HeavyRequest['status'],
  item: (at: number) => string,
): HeavyCase {
  return counted(name, open({ list: { ...field, many: true } }), ['visitorListItems', status], (count) => ({
    path: '/rest/notes',
    ...json({ list: times(count, item) }),
  }));
}

/** With `most`, the update takes nearly all of visitorUpdateSteps. */
function patch(name: string, most: number, update: (count: number) => object): HeavyCase {
  const target = { method: 'PATCH', path: `/rest/notes/${NOTE_ID}` };
  return {
    name,
    files: open(),
    largest: () => ({ ...target, ...json(update(most)), status: 200 }),
    beyond: () => ({ ...target, ...json(update(Math.ceil(most * 1.05))), ...refused('visitorUpdateSteps') }),
  };
}

export const bodyCases: HeavyCase[] = [
  signIn("A member's sign-in, with an array of zeros", '/auth/login'),
  signIn("The admin's sign-in, with the same", '/admin/api/session', { host: 'own', origin: 'http://own' }),
  counted('A record with an array of zeros', open(), ['visitorBodyValues', 201], (count) => ({
    path: '/rest/notes',
    ...payload('application/json', zeros(count - 2)),
  })),
  counted('A record with an array of objects', open(), ['visitorBodyValues', 201], (count) => ({
    path: '/rest/notes',
    ...json({ a: times(count - 2, () => ({})) }),
  })),
  counted('A record whose keys all differ', open(), ['visitorBodyFields', 201], (count) => ({
    path: '/rest/notes',
    ...json(
      Object.fromEntries(
        times(visitorBodyValues / visitorBodyFields - 1, (at) => [`o${at}`, keys(count, `k${at}_`)]),
      ),
    ),
  })),
  counted('Many records', open({ n: { type: 'number' } }), ['visitorBodyRecords', 201], (count) => ({
    path: '/rest/notes',
    ...json(times(count, (n) => ({ n, ...keys(20), text: 'word '.repeat(120) }))),
  })),
  {
    name: 'Several records of long text',
    files: open(),
    largest: () => ({
      path: '/rest/notes',
      ...json(times(4, () => ({ text: `€${'x'.repeat(limits.visitorBulkBytes / 4 - 20)}` }))),
      status: 201,
    }),
    beyond: () => ({
      path: '/rest/notes',
      ...json(times(4, () => ({ text: `€${'x'.repeat(recordBytes - 300)}` }))),
      ...refused('visitorBulkBytes'),
    }),
  },
  {
    name: 'A record of long text',
    files: open(),
    largest: () => ({
      path: '/rest/notes',
      ...json({ text: `€${'x'.repeat(recordBytes - 300)}` }),
      status: 201,
    }),
    beyond: () => ({
      path: '/rest/notes',
      ...json({ text: 'x'.repeat(bodyBytes) }),
      ...refused('bodyBytes'),
    }),
  },
  {
    name: 'Deep nesting',
    files: open(),
    largest: () => {
      const nested = '['.repeat(limits.nestingDepth - 2) + ']'.repeat(limits.nestingDepth - 2);
      const count = Math.floor(visitorBodyValues / limits.nestingDepth);
      return {
        path: '/rest/notes',
        ...payload('application/json', `{"a":[${times(count, () => nested).join()}]}`),
        status: 201,
      };
    },
    beyond: () => ({
      path: '/rest/notes',
      ...payload('application/json', '['.repeat(bodyBytes)),
      status: 422,
      expectedText: 'nestingDepth',
    }),
  },
  list(
    'A list of dates with offsets',
    { type: 'datetime' },
    201,
    (at) => `${2000 + (at % 999)}-01-01T10:${10 + (at % 50)}+01:00`,
  ),
  list('A list of ids for a lookup', { type: 'lookup', collection: 'notes' }, 400, String),
  list('A list for a unique field', { type: 'text', unique: true }, [201, 400], String),
  counted(
    'Many records with a unique field',
    open({ code: { unique: true } }),
    ['visitorBodyRecords', [201, 400]],
    (count) => ({
      path: '/rest/notes',
      ...json(
        times(count, (at) => ({
          code: String(at).padEnd(limits.visitorBulkBytes / visitorBodyRecords - 12, 'x'),
        })),
      ),
    }),
  ),
  {
    name: "Long text for a field's pattern",
    files: open({ code: { type: 'text', pattern: '^(\\w+[ -]?)*\\b$' } }),
    largest: () => ({
      path: '/rest/notes',
      ...json({ code: 'ab '.repeat(recordBytes / 3 - 200) }),
      status: [400, 413, 422],
    }),
  },
  patch('An update of many paths', 499, (count) => ({ $set: keys(count, 'a.k') })),
  patch('An update that pads an array', 82, (count) => ({
    a: [],
    $set: Object.fromEntries(times(count, (at) => [`a.${at * 1000}`, 1])),
  })),
  patch('$addToSet of a long list', 99_000, (count) => ({
    a: [],
    $addToSet: { a: { $each: times(count, (at) => at) } },
  })),
  patch('$pull from a long list', 99_000, (count) => ({
    a: times(count, (at) => at),
    $pull: { a: { $in: [-1] } },
  })),
  counted('A delete of many ids', open(), ['visitorBodyRecords', 200], (count) => ({
    method: 'DELETE',
    path: '/rest/notes/*',
    ...json(times(count, (at) => String(at).padStart(bodyBytes / visitorBodyRecords - 10, 'x'))),
  })),
  counted('A form of many fields', form(), ['visitorBodyFields', 201], (count) => ({
    path: FORM,
    ...urlencoded(times(count, (at) => `f${at}=x`).join('&')),
  })),
  counted('A form of many parts', form(), ['visitorBodyFields', 201], (count) => ({
    path: FORM,
    ...textParts(count),
  })),
  counted('A form of plus signs and escapes', form({ name: {} }), ['bodyBytes', 201], (count) => ({
    path: FORM,
    ...urlencoded('name=x&other='.padEnd(count, '++%C3%A5')),
  })),
  {
    name: 'A form with long text in a part',
    files: form({ name: {} }),
    largest: () => ({
      path: FORM,
      ...multipart([{ name: 'name', content: `€${'x'.repeat(bodyBytes - 10)}` }]),
      ...refused('recordBytes'),
    }),
  },
  counted(
    'JSON inside a field of a form',
    form({ data: { type: 'json' } }),
    ['visitorBodyValues', 201],
    (count) => ({
      path: FORM,
      ...urlencoded(`data=${zeros(count - 2)}`),
    }),
  ),
  {
    name: 'A 100 MB file for a form, and one beyond its quota',
    files: {
      ...form({ file: { type: 'file' } }),
      'site.json': { settings: { limits: { formStorageMb: 150 } } },
    },
    largest: () => ({
      path: FORM,
      ...multipart([{ name: 'file', filename: 'a.bin', content: Buffer.alloc(100 * MB) }]),
      status: [201, 413],
    }),
    beyond: () => ({
      path: FORM,
      ...multipart([{ name: 'file', filename: 'a.bin', content: Buffer.alloc(151 * MB) }]),
      ...refused('formStorageMb'),
    }),
  },
  counted("Long text for a hook's route", hooks, ['bodyBytes', 200], (count) => ({
    path: '/cloud/routes/take',
    ...json({ a: `€${'x'.repeat(count - 11)}` }),
  })),
  counted("Many keys for a hook's route", hooks, ['visitorBodyFields', 200], (count) => ({
    path: '/cloud/routes/take',
    ...json(times(visitorBodyValues / visitorBodyFields - 1, (at) => keys(count, `k${at}_`))),
  })),
  counted("Many files for a hook's route", hooks, ['visitorBodyFields', 200], (count) => ({
    path: '/cloud/routes/take',
    ...multipart(times(count, () => ({ name: 'f', filename: 'f', content: 'x'.repeat(1500) }))),
  })),
  counted("Control characters for a page's script", hooks, ['bodyBytes', 200], (count) => ({
    path: '/script',
    ...payload('text/plain', Buffer.alloc(count, 1)),
  })),
  counted("Control characters in a form for a hook's route", hooks, ['bodyBytes', 200], (count) => ({
    path: '/cloud/routes/take',
    ...urlencoded('a='.padEnd(count, '\u0001')),
  })),
  counted('Many values for a function', hooks, ['visitorBodyValues', 200], (count) => ({
    path: '/cloud/functions/take',
    ...payload('application/json', zeros(count - 2)),
  })),
  {
    name: '100,000 records, with a key',
    needsApiKey: true,
    largest: () =>
      keyed(
        times(100_000, (n) => ({ n, title: `Record ${n}`, tags: ['a', 'b'], text: 'word '.repeat(20) })),
        201,
      ),
    beyond: () => ({
      ...keyed(
        times(limits.bodyRecords + 1, () => ({})),
        413,
      ),
      expectedText: 'bodyRecords',
    }),
  },
  {
    name: 'The most records and values, with a key',
    needsApiKey: true,
    largest: () =>
      keyed(
        times(limits.bodyRecords, () => ({ a: times(9, () => ({})) })),
        201,
      ),
    beyond: () => ({ ...keyed({ a: times(limits.bodyValues, () => 0) }, 413), expectedText: 'bodyValues' }),
  },
];

function keyed(value: unknown, status: number): HeavyRequest {
  const { headers, body } = json(value);
  return { path: '/rest/notes', headers: { ...headers, 'x-apikey': KEY }, body, status };
}
