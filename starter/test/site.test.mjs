// Run this with `npm test`. Each `startSite` runs this folder on a temporary store, and sends no real mail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { URL, URLSearchParams } from 'node:url';
import { startSite } from 'pagehook/test';

test('the team is reminded of a message that has had no answer for two days', async (t) => {
  const site = await startSite(new URL('..', import.meta.url), { env: { TEAM_EMAIL: 'us@example.com' } });
  t.after(() => site.close());

  const body = new URLSearchParams({ name: 'Ada', email: 'ada@example.com', message: 'Do you ship abroad?' });
  const response = await site.fetch('/cloud/routes/forms/contact', { method: 'POST', body });
  assert.ok(response.ok);
  assert.equal(await site.records.count('contact', { email: 'ada@example.com' }), 1);
  await site.mail.clear();

  await site.clock.advance('2 days');

  const [reminder] = await site.mail.list();
  assert.deepEqual(reminder.to, ['us@example.com']);
  assert.equal(reminder.subject, 'Ada is waiting for an answer');
});
