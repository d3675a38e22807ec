import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=edge';

/** Each part is its name, its text, and any further header. */
function multipart(charset: string, ...parts: [string, string, string?][]) {
  const texts = parts.map(
    ([name, text, more = '']) =>
      `--edge\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${text}\r\n`,
  );
  return iconv.encode(`${texts.join('')}--edge--\r\n`, charset);
}
const labelled = (charset: string) => `\r\nContent-Type: text/plain; charset=${charset}`;
const json = (name: string, charset: string) => iconv.encode(JSON.stringify({ name }), charset);

const site = useSite('sqlite', {
  'collections/people.json': { form: { perMinute: 1000, repeatSeconds: 0 } },
  'pages/shout.hbs': publicPage('{{#codehook code="shout.js"}}{{said}}{{/codehook}}'),
  'pages/shout.js': 'function onPOST(req, res) { res.end({ context: { said: req.body } }); }',
  'hooks/main.js': `Cloud.post('/text', (req, res) => res.json(req.body));
    Cloud.post('/echo', (req, res) => res.json({ name: req.params.name, file: req.files[0]?.filename }));`,
});
const post = (path: string, type: string, body: string | Buffer) =>
  site.operator
    .post(path)
    .set('content-type', type)
    .serialize((bytes) => bytes)
    .send(body);

describe.each(['/rest/people', '/cloud/routes/forms/people'])('%s', (path) => {
  test.each<[string, string, string | Buffer, object]>([
    ['ISO-8859-1', `${FORM}; charset=ISO-8859-1`, 'name=Ren%E9+%80&%E5r=1', { name: 'René €', år: '1' }],
    ['a quoted charset', `${FORM};Charset="windows-1251"`, 'name=%DF%ED', { name: 'Ян' }],
    ['UTF-8 labelled as Latin-1', `${FORM}; charset=ISO-8859-1`, 'name=Ren%C3%A9', { name: 'René' }],
    ['_charset_ last', FORM, 'name=%93%FA%96%7B&_charset_=Shift_JIS', { name: '日本' }],
    ['stray signs', FORM, '&name=100%+a=b%2&&flag', { name: '100% a=b%2', flag: '' }],
    [
      'a long form',
      `${FORM}; charset=latin1`,
      `name=${'%E9'.repeat(400_000)}`,
      { name: 'é'.repeat(400_000) },
    ],
    ['multipart in UTF-8', MULTIPART, multipart('utf8', ['år', 'René']), { år: 'René' }],
    [
      'multipart with a charset',
      `${MULTIPART}; charset=cp1252`,
      multipart('cp1252', ['år', '“é”']),
      { år: '“é”' },
    ],
    [
      'a part with a charset',
      MULTIPART,
      multipart('latin2', ['name', 'Łódź', labelled('ISO-8859-2')]),
      { name: 'Łódź' },
    ],
    [
      'multipart with _charset_',
      MULTIPART,
      multipart('koi8-r', ['имя', 'Ян'], ['_charset_', 'KOI8-R']),
      { имя: 'Ян' },
    ],
    ['JSON in Latin-1', 'application/json; charset=iso-8859-1', json('René', 'latin1'), { name: 'René' }],
    ['JSON in Shift_JIS', 'application/json; charset=shift_jis', json('表', 'shift_jis'), { name: '表' }],
    ['JSON in UTF-16', 'application/json; charset=utf-16', json('René', 'utf-16'), { name: 'René' }],
    ['JSON in UTF-16BE', 'application/json; charset=utf-16be', json('René', 'utf-16be'), { name: 'René' }],
  ])('reads %s', async (_name, type, sent, fields) => {
    const { body } = await post(path, type, sent).expect(201);
    const _id = body._id ?? body.id;
    expect((await site.operator.get(`/rest/people/${_id}`)).body).toEqual({ _id, ...fields });
  });

  test.each<[string, string | Buffer, number, string]>([
    [FORM, 'name=Ren%E9', 400, 'The field "name" is not valid UTF-8.'],
    [MULTIPART, multipart('latin1', ['name', 'René']), 400, 'The field "name" is not valid UTF-8.'],
    [`${FORM}; charset=martian`, 'name=Ren%E9', 415, 'the charset "martian"'],
    [MULTIPART, multipart('latin1', ['name', 'René', labelled('martian')]), 415, 'the charset "martian"'],
    ['application/json', json('René', 'latin1'), 400, 'The body is not valid UTF-8.'],
  ])('refuses text that it cannot read, as %s', async (type, sent, status, message) => {
    expect((await post(path, type, sent).expect(status)).body.message).toContain(message);
  });
});

test('a hook gets decoded fields, and still runs where they cannot be decoded', async () => {
  const echo = async (type: string, sent: string | Buffer) =>
    (await post('/cloud/routes/echo', type, sent).expect(200)).body;
  expect(await echo(`${FORM}; charset=latin1`, 'name=Ren%E9')).toEqual({ name: 'René' });
  expect(await echo(FORM, 'name=Ren%E9')).toEqual({ name: 'Ren\ufffd' });
  for (const sent of [
    multipart('utf8', ['cv', 'x', '; filename="é.txt"']),
    multipart('utf8', ['cv', 'x', "; filename*=UTF-8''%C3%A9.txt"]),
    multipart('latin1', ['_charset_', 'windows-1252'], ['cv', 'x', '; filename="é.txt"']),
  ])
    expect(await echo(MULTIPART, sent)).toEqual({ file: 'é.txt' });
});

test('hooks and pages get a text body by its charset', async () => {
  const sent = iconv.encode('René €', 'cp1252');
  for (const path of ['/cloud/routes/text', '/shout'])
    expect((await post(path, 'text/plain; charset=windows-1252', sent)).text).toContain('René €');
});
