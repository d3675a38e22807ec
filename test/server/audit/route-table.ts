// What each admin route that is not a GET leaves in the audit logs. The steps run in order, on one site.
import type { Action } from '../../../data/audit/actions.ts';
import type { RouteName } from '../../support/admin.ts';
import type { Files, TestSite } from '../../support/server.ts';
import { makeCertificate } from '../../support/tls.ts';
import { wxr } from '../migrate/exports.ts';

/** Sent wherever a value goes. No entry may hold it. */
export const PRIVATE = 'zq-private';

interface Context {
  site: TestSite;
  /** Calls a route, outside the step whose entries are counted. */
  read: (route: RouteName, input?: object) => Promise<any>;
  /** The latest answer of each route. */
  last: Record<string, any>;
}

export type Step = [
  route: RouteName,
  /** Those of the server's log begin with `server:`. */
  leaves: (Action | `server:${Action}`)[],
  input?: object | ((context: Context) => unknown),
  upload?: string | { source: string } | ((context: Context) => Buffer),
];

export const files: Files = {
  'site.json': { name: 'main', locales: ['en', 'fr'] },
  'collections/notes.json': {
    sortable: true,
    url: '/notes/:slug',
    fields: { slug: { type: 'slug' }, title: { type: 'text' } },
  },
  'collections/news.json': { drafts: true, fields: { title: { type: 'text' } } },
  'collections/contact.json': { form: {}, fields: { message: { type: 'text' } } },
  'pages/hello.hbs': '{{t "hello"}}',
  'data/notes.json': [{ slug: 'seeded' }],
  'hooks/main.js': "Cloud.workflow({ name: 'refund' }, ({ step }) => step.waitForApproval('manager'));",
};

const domain = 'shop.example';
const fields = { title: PRIVATE };
const page = { name: 'about', type: 'text/html', public: true, source: PRIVATE };
const source = { at: null, version: '', source: `// ${PRIVATE}` };
const file = { name: `${PRIVATE}.txt`, type: 'text/plain' };

const note = ({ last }: Context) => ({ collection: 'notes', id: last['POST /record'].id });
const story = async ({ read, last }: Context) => {
  const place = { collection: 'news', id: last['POST /draft'].id };
  return { ...place, token: (await read('GET /draft', place)).token };
};
const media = ({ last }: Context) => ({ id: last['POST /media']._id });
const run = ({ last }: Context) => ({ id: last['POST /run'].id });
const about = async ({ read }: Context) => ({
  name: 'about',
  version: (await read('GET /page', page)).version,
});
const withMore = (input: (context: Context) => unknown, more: object) => async (context: Context) => ({
  ...((await input(context)) as object),
  ...more,
});
const oldestRevision = async ({ read }: Context) => ({
  id: (await read('GET /history', { path: 'public/a.css' })).revisions.at(-1).id,
});
const submission = async ({ read }: Context) => ({
  collection: 'contact',
  id: (await read('POST /record', { collection: 'contact', fields: { message: PRIVATE } })).id,
});

export const steps: Step[] = [
  ['POST /record', ['record.create'], { collection: 'notes', fields: { ...fields, slug: 'first' } }],
  ['PATCH /record', ['record.update'], withMore(note, { version: 0, changes: { slug: PRIVATE } })],
  [
    'DELETE /redirects/automatic',
    ['redirects.delete'],
    async ({ read }) => (await read('GET /redirects/automatic')).redirects[0],
  ],
  ['POST /record/restore', ['record.restore'], withMore(note, { version: 0 })],
  [
    'POST /record/move',
    ['record.reorder'],
    async (context) => ({
      ...note(context),
      before: (await context.read('GET /records', { collection: 'notes' })).records[0]._id,
    }),
  ],
  ['DELETE /records', ['record.delete'], (context) => ({ collection: 'notes', ids: [note(context).id] })],
  ['POST /trash/restore', ['record.restore'], note],
  ['DELETE /records/matching', ['record.delete'], { collection: 'notes', query: {}, undoKey: 'all' }],
  ['POST /trash/undo', ['record.restore'], { collection: 'notes', undoKey: 'all' }],
  ['DELETE /records', ['record.delete'], (context) => ({ collection: 'notes', ids: [note(context).id] })],
  ['DELETE /trash', ['record.erase'], note],
  [
    'POST /import',
    ['record.import'],
    { collection: 'notes', filename: 'notes.csv' },
    `slug,title\na,${PRIVATE}\nb,two\n`,
  ],
  ['GET /export', ['record.export'], { collection: 'notes', format: 'csv', query: fields }],

  ['POST /draft', ['record.draft'], { collection: 'news', fields }],
  ['DELETE /draft', ['record.delete'], story],
  [
    'POST /trash/restore',
    ['record.restore'],
    ({ last }) => ({ collection: 'news', id: last['POST /draft'].id }),
  ],
  ['POST /draft/publish', ['record.schedule'], withMore(story, { at: '2999-01-01T00:00:00Z' })],
  ['DELETE /record-schedule', ['record.unschedule'], withMore(story, { action: 'publish' })],
  ['POST /draft/publish', ['record.publish'], story],
  ['PATCH /draft', ['record.draft'], withMore(story, { changes: { title: 'Begun' } })],
  ['PATCH /draft', [], withMore(story, { changes: { title: 'An autosave of the same sitting' } })],
  ['DELETE /draft', ['record.discard'], story],
  ['POST /record/unpublish', ['record.unpublish'], story],

  ['POST /spam', ['record.spam'], submission],
  [
    'POST /spam/release',
    ['record.restore'],
    async ({ read }) => ({
      collection: 'contact',
      id: (await read('GET /spam', { collection: 'contact' })).rows[0]._id,
    }),
  ],
  ['POST /spam', ['record.spam'], submission],
  ['DELETE /spam', ['record.erase'], { collection: 'contact' }],

  ['POST /member', ['member.create'], { email: `${PRIVATE}@example.com`, password: PRIVATE, roles: [] }],
  [
    'PATCH /member',
    ['member.update'],
    async ({ read }) => ({ ...(await read('GET /members')).members[0], roles: [PRIVATE] }),
  ],
  ['PUT /sign-up', ['settings.save'], { isOpen: true }],

  ['POST /media', ['media.upload'], file, PRIVATE],
  ['PUT /media/details', ['media.update'], withMore(media, { alt: PRIVATE })],
  ['POST /media/replace', ['media.replace'], withMore(media, file), 'other'],
  [
    'POST /media/revert',
    ['media.replace'],
    (context) => ({ ...media(context), ...context.last['POST /media/replace'] }),
  ],
  ['DELETE /media', ['media.delete'], media],
  ['POST /media/restore', ['media.restore'], media],

  ['PUT /page', ['page.save'], { at: null, version: '', fields: page, as: 'published' }],
  [
    'PUT /page',
    ['page.draft'],
    withMore(about, { at: 'about', fields: { ...page, source: 'new' }, as: 'draft' }),
  ],
  ['DELETE /page/draft', ['page.discard'], about],
  ['PUT /home', ['settings.save'], page],
  ['DELETE /page', ['page.delete'], about],
  ['PUT /hook', ['hook.save'], { ...source, path: 'more.js' }],
  ['DELETE /hook', ['hook.delete'], { path: 'more.js' }],
  ['PUT /file', ['file.save'], { ...source, path: 'a.css' }],
  ['PUT /file/bytes', ['file.save'], { path: 'a.css' }, 'p {}'],
  ['POST /history/restore', ['file.restore'], oldestRevision],
  ['DELETE /history/revision', ['file.erase'], oldestRevision],
  ['DELETE /file', ['file.delete'], { path: 'a.css' }],
  ['PUT /collection', ['collection.save'], { name: 'spare', version: '', definition: {} }],
  ['POST /collection/rename', ['collection.rename'], { name: 'spare', newName: 'extra' }],
  ['DELETE /collection', ['record.erase', 'collection.delete'], { name: 'notes' }],
  ['PUT /redirect', ['redirects.save'], { from: `/${PRIVATE}`, to: '/new' }],
  ['DELETE /redirect', ['redirects.save'], { from: `/${PRIVATE}` }],
  [
    'PATCH /strings',
    ['strings.save'],
    async ({ read }) => ({
      version: (await read('GET /strings')).version,
      changes: [{ locale: 'fr', key: 'hello', from: '', to: PRIVATE }],
    }),
  ],
  [
    'POST /migrate',
    ['collection.save', 'collection.save', 'collection.save', 'collection.save', 'site.migrate'],
    { from: 'wordpress' },
    { source: wxr([{ id: 1, body: PRIVATE }]) },
  ],

  [
    'PUT /settings',
    ['settings.save'],
    async ({ read }) => {
      const { value, version } = await read('GET /settings');
      return { ...value, version, settings: { motto: PRIVATE } };
    },
  ],
  ['PUT /flag', ['settings.save'], { name: 'banner', value: { roles: [PRIVATE] } }],
  ['DELETE /flag', ['settings.save'], { name: 'banner' }],
  ['PUT /secret', ['secret.save'], { name: 'TOKEN', value: PRIVATE }],
  ['DELETE /secret', ['secret.delete'], { name: 'TOKEN' }],
  ['POST /key', ['key.create'], { name: 'deploys' }],
  ['DELETE /key', ['key.revoke'], ({ last }) => ({ id: last['POST /key'].id })],
  ['POST /domain', ['domain.add', 'server:domain.add'], { domain }],
  ['PUT /domain/canonical', ['settings.save'], { domain }],
  [
    'PUT /certificate',
    ['certificate.upload', 'server:certificate.upload'],
    () => ({ domain, ...makeCertificate([domain]) }),
  ],
  ['POST /certificate/retry', ['certificate.retry', 'server:certificate.retry'], { domain }],
  ['DELETE /certificate', ['certificate.delete', 'server:certificate.delete'], { domain }],
  ['DELETE /domain', ['domain.remove', 'settings.save', 'server:domain.remove'], { domain }],

  ['PUT /key-value', ['key-value.set'], { key: PRIVATE, value: PRIVATE }],
  ['DELETE /key-value', ['key-value.delete'], { key: PRIVATE }],
  ['DELETE /key-value', [], { key: 'gone' }],
  ['POST /console', ['console.run'], { code: `'${PRIVATE}'` }],
  ['POST /console/background', ['console.run'], { code: `'${PRIVATE}'` }],
  ['POST /request', ['console.request'], { method: 'GET', path: `/?q=${PRIVATE}` }],
  ['POST /run', ['run.start'], { kind: 'workflow', name: 'refund', input: PRIVATE }],
  ['POST /run/control', ['run.pause'], withMore(run, { action: 'pause' })],
  ['POST /run/event', ['run.event'], withMore(run, { type: 'approval', payload: PRIVATE })],
  ['DELETE /run', ['run.delete'], run],

  ['POST /backup', ['server:backup.create']],
  ['GET /backup', ['server:backup.download'], ({ last }) => last['POST /backup']],
  ['DELETE /backup', ['server:backup.delete'], ({ last }) => last['POST /backup']],
  [
    'POST /user',
    ['user.create', 'server:user.create'],
    { email: 'new@example.com', password: PRIVATE, role: 'editor' },
  ],
  ['PATCH /user', ['user.role', 'server:user.role'], { email: 'new@example.com', role: 'developer' }],
  ['DELETE /user', ['user.delete', 'server:user.delete'], { email: 'new@example.com' }],
  ['POST /site', ['server:site.create'], { name: 'second', domains: [] }],
  ['PUT /site/quota', ['server:site.quota'], ({ last }) => ({ id: last['POST /site'].id, megabytes: 100 })],
  ['POST /sites/rename', ['server:site.rename'], { name: 'second', to: 'other' }],
  ['POST /sites/export', ['server:site.export'], { name: 'other' }],
  ['POST /sites/import', ['server:site.import'], { name: 'third' }, ({ last }) => last['POST /sites/export']],
  ['POST /sites/resume', ['server:site.resume'], { name: 'third' }],
  ['POST /sites/delete', ['server:site.delete'], { name: 'third' }],
  ['POST /sites/undelete', ['server:site.undelete'], { name: 'third' }],
  ['POST /sites/default', ['server:site.default'], { name: 'other' }],
  ['POST /sites/delete', ['server:site.delete'], { name: 'third' }],
  ['POST /sites/erase', ['server:site.erase'], { name: 'third' }],
];

/** Routes that need more than a step, each with the action that it leaves and the test that shows it. */
export const testedElsewhere: Partial<Record<RouteName, [Action, file: string]>> = {
  'POST /setup': ['user.create', 'test/server/audit/accounts.test.ts'],
  'POST /session': ['user.sign-in', 'test/server/admin-api/sessions.test.ts'],
  'POST /session/code': ['user.sign-in', 'test/server/admin-api/two-factor.test.ts'],
  'DELETE /session': ['user.sign-out', 'test/server/admin-api/sessions.test.ts'],
  'PUT /password': ['user.password', 'test/server/admin-api/two-factor.test.ts'],
  'DELETE /sessions/one': ['user.sessions-end', 'test/server/admin-api/sessions.test.ts'],
  'DELETE /sessions/others': ['user.sessions-end', 'test/server/admin-api/sessions.test.ts'],
  'POST /two-factor': ['user.two-factor-on', 'test/server/admin-api/two-factor.test.ts'],
  'DELETE /two-factor': ['user.two-factor-off', 'test/server/admin-api/two-factor.test.ts'],
  'POST /two-factor/recovery-codes': ['user.recovery-codes', 'test/server/admin-api/two-factor.test.ts'],
  'POST /two-factor/reset': ['user.two-factor-reset', 'test/server/admin-api/two-factor.test.ts'],
  'PUT /two-factor/site-rule': ['two-factor.require', 'test/server/admin-api/two-factor.test.ts'],
  'PUT /two-factor/server-rule': ['two-factor.require', 'test/server/admin-api/two-factor.test.ts'],
  'POST /user/reset-link': ['user.reset-link', 'test/server/users/site-users.test.ts'],
  'POST /invitation': ['invitation.send', 'test/server/users/site-users.test.ts'],
  'DELETE /invitation': ['invitation.revoke', 'test/server/users/site-users.test.ts'],
  'PATCH /site-user': ['user.role', 'test/server/users/site-users.test.ts'],
  'DELETE /site-user': ['user.delete', 'test/server/users/site-users.test.ts'],
  'POST /site-invitation': ['invitation.send', 'test/server/users/site-users.test.ts'],
  'DELETE /site-invitation': ['invitation.revoke', 'test/server/users/site-users.test.ts'],
  'POST /invitation/accept': ['invitation.accept', 'test/server/users/site-users.test.ts'],
  'POST /password-reset/use': ['user.password', 'test/server/users/site-users.test.ts'],
  'POST /sites/copy': ['site.copy', 'test/server/staging/copy.test.ts'],
  'PUT /sites/staging': ['staging.switch-on', 'test/server/staging/copy.test.ts'],
  'POST /sites/promotion': ['site.promote', 'test/server/staging/promote.test.ts'],
  'POST /draft/submit': ['record.submit', 'test/server/authors/review.test.ts'],
  'POST /draft/withdraw': ['record.withdraw', 'test/server/authors/review.test.ts'],
  'POST /draft/send-back': ['record.send-back', 'test/server/authors/review.test.ts'],
};

/** Routes that leave no entry, each with the reason. */
export const leavingNone: Partial<Record<RouteName, string>> = {
  'POST /collection/preview': 'It changes nothing.',
  'POST /invitation/check': 'It only reads.',
  'POST /password-reset/check': 'It only reads.',
  'POST /password-reset': 'Anyone may ask for a link, and nothing changes until it is used.',
  'POST /two-factor/key': 'The key has no effect until it is confirmed.',
  'POST /hook/problems': 'It only checks code.',
  'POST /page/problems': 'It only checks a template.',
  'POST /page/preview': 'It only renders.',
  'POST /record/preview': 'It only renders.',
  'POST /record/search-preview': 'It only renders.',
  'POST /records/uses': 'It only reads.',
  'POST /draft/preview-link': 'It changes no content.',
  'DELETE /sites/copy': 'It changes no site.',
  'DELETE /missing-path': 'It only hides a line of statistics.',
};
