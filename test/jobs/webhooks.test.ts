import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Webhook } from 'standardwebhooks';
import { beforeAll, describe, expect, test } from 'vitest';
import { useReceiver } from '../hooks/support.ts';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { queueJob, runsOf, withCode } from './support.ts';

describe.each(storeKinds)('webhooks on %s', (kind) => {
  const sentTo = (path: string) => receiver.received.filter(({ url }) => url === path);
  const receiver = useReceiver(({ url }, response) => {
    if (url === '/flaky' && sentTo(url).length === 1) return response.writeHead(503).end();
    if (url === '/moved') return response.writeHead(307, { location: '/elsewhere' }).end();
    if (url === '/gone') return response.writeHead(410).end();
    if (url === '/busy') return response.writeHead(429, { 'retry-after': '7200' }).end();
    return url === '/silent';
  });
  const unlisted = useReceiver();
  const site = useSite(
    kind,
    withCode(`Cloud.job('doomed', { retries: 0 }, () => { throw new Error('Doomed'); });`),
  );
  const secret = Buffer.from('a secret of the tests');
  const env = {
    DOCUMENTED: /"WEBHOOK_SECRET": "(.*)"/.exec(readFileSync('docs/reference/events.md', 'utf8'))![1],
    PLAIN: 'a long random text',
    KEYLESS: 'whsec_',
  };
  const emit = (type: string) => site.operator.post('/cloud/events').send({ type, data: 'é' }).expect(202);

  beforeAll(async () => {
    const webhooks = [
      ...['flaky', 'moved', 'gone', 'silent', 'busy'].map((name) => ({
        url: `${receiver.url}/${name}`,
        events: [name],
      })),
      { url: `${receiver.url}/unsigned`, events: ['unsigned'], secretEnv: 'MISSING' },
      ...Object.keys(env).map((name) => ({
        url: `${receiver.url}/${name}`,
        events: [name],
        secretEnv: name,
      })),
      { url: `${receiver.url}/all`, events: ['records.*', 'run.failed'] },
      { url: unlisted.url, events: ['address'] },
      { url: `http://localhost:${unlisted.port}`, events: ['name'] },
    ];
    const settings = { webhooks, allowHosts: [`127.0.0.1:${receiver.port}`], limits: { fetchMs: 1500 } };
    await site.change({
      'site.json': { settings, env: { ...env, WEBHOOK_SECRET: `whsec_${secret.toString('base64')}` } },
    });
  });

  test('are signed, and retried under one id', async () => {
    await emit('flaky');
    await expect.poll(() => runsOf(site, { kind: 'webhook' })).toMatchObject([{ status: 'completed' }]);
    const [first, { headers, body }] = sentTo('/flaky');
    const signed = `${first.headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
    expect(headers['webhook-signature']).toBe(
      `v1,${createHmac('sha256', secret).update(signed).digest('base64')}`,
    );
    expect(JSON.parse(body)).toMatchObject({ specversion: '1.0', type: 'flaky', data: 'é' });
  });

  test.each([
    ['DOCUMENTED', new Webhook(env.DOCUMENTED)],
    ['PLAIN', new Webhook(env.PLAIN, { format: 'raw' })],
  ])('with the %s secret verify in the standardwebhooks package', async (name, verifier) => {
    await emit(name);
    await expect.poll(() => sentTo(`/${name}`)).toHaveLength(1);
    const [{ body, headers }] = sentTo(`/${name}`);
    expect(verifier.verify(body, headers as Record<string, string>)).toMatchObject({ type: name });
  });

  test("wait for the receiver's Retry-After", async () => {
    const sentAt = Date.now();
    await emit('busy');
    const waiting = async () =>
      (await runsOf(site, { kind: 'webhook' })).find(({ error }) => error?.message.includes('429'));
    await expect.poll(waiting).toMatchObject({ status: 'pending', failures: 1 });
    expect(Date.parse((await waiting()).nextAt)).toBeGreaterThanOrEqual(sentAt + 7_200_000);
  });

  test('tell of records, and of runs that fail', async () => {
    await site.operator.post('/rest/notes').send({ text: 'a' }).expect(201);
    await queueJob(site, 'doomed');
    await expect
      .poll(() => [...new Set(sentTo('/all').map(({ body }) => JSON.parse(body).type))].sort())
      .toEqual(['records.notes.created', 'run.failed']);
  });

  test.each([
    ['moved', 'pending', 'The receiver answered 307.'],
    ['gone', 'failed', 'The receiver answered 410.'],
    ['silent', 'pending', 'exceeds the limit fetchMs'],
    ['unsigned', 'pending', 'has no MISSING'],
    ['KEYLESS', 'pending', 'KEYLESS has no base64 key'],
    ['address', 'failed', 'list "127.0.0.1" in settings.allowHosts'],
    ['name', 'failed', 'list "localhost" in settings.allowHosts'],
  ])('%s: the run is %s', async (type, status, message) => {
    await emit(type);
    const error = { message: expect.stringContaining(message) };
    await expect
      .poll(() => runsOf(site, { kind: 'webhook', status }))
      .toContainEqual(expect.objectContaining({ error }));
    expect([...unlisted.received, ...sentTo('/elsewhere'), ...sentTo('/unsigned')]).toEqual([]);
  });
});
