import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { runsOf } from '../jobs/support.ts';
import { examplesIn } from '../support/manual.ts';
import { useSite } from '../support/server.ts';

const env = {
  PARTNER_SECRET: `whsec_${Buffer.from('a secret that only this test knows').toString('base64')}`,
  STRIPE_SECRET: 'whsec_notBase64',
  GITHUB_SECRET: 'open sesame',
};
const site = useSite('sqlite', {
  'site.json': { env },
  ...examplesIn('docs/how-to/verify-webhooks.md').files,
});

const hex = (key: string, text: string) => createHmac('sha256', key).update(text).digest('hex');
const now = () => Math.floor(Date.now() / 1000);

const signers: Record<string, (body: string, seconds: number) => Record<string, string>> = {
  partner: (body, seconds) => ({
    'webhook-id': 'msg_1',
    'webhook-timestamp': String(seconds),
    'webhook-signature': `v1,b2xk ${new Webhook(env.PARTNER_SECRET).sign('msg_1', new Date(seconds * 1000), body)}`,
  }),
  stripe: (body, seconds) => ({
    'stripe-signature': `t=${seconds},v1=00,v1=${hex(env.STRIPE_SECRET, `${seconds}.${body}`)},v0=11`,
  }),
  github: (body) => ({ 'x-hub-signature-256': `sha256=${hex(env.GITHUB_SECRET, body)}` }),
};

// Parsing and writing it again would change its spaces, its escape and its number.
const body = '{ "id":"evt_1",\r\n  "name": "Zo\\u00eb Ångström", "sum": 1.50 }\n';

describe.each(Object.entries(signers))("the manual's route for %s", (provider, sign) => {
  const post = (headers: Record<string, string>, text = body) =>
    site.visitor.post(`/cloud/routes/webhooks/${provider}`).type('json').set(headers).send(text);

  test('refuses what is unsigned, changed or badly signed', async () => {
    const signed = sign(body, now());
    const garbled = Object.fromEntries(
      Object.entries(signed).map(([name, text]) => [name, text.replace(/v1|sha256/g, 'é')]),
    );
    const before = await runsOf(site, { name: 'incoming' });
    await post({}).expect(401);
    await post(garbled).expect(401);
    await post(signed, body.replace('1.50', '1.5')).expect(401);
    for (const skew of provider === 'github' ? [] : [-600, 600])
      await post(sign(body, now() + skew)).expect(401);
    expect(await runsOf(site, { name: 'incoming' })).toHaveLength(before.length);
  });

  test('handles a signed event once, however often it arrives', async () => {
    const before = await runsOf(site, { name: 'incoming' });
    await Promise.all([0, 0, 60].map((age) => post(sign(body, now() - age)).expect(200)));
    expect(await runsOf(site, { name: 'incoming' })).toHaveLength(before.length + 1);
    const stored = () => site.operator.get('/rest/deliveries').query({ q: JSON.stringify({ provider }) });
    await expect
      .poll(async () => (await stored()).body)
      .toMatchObject([{ payload: JSON.stringify(JSON.parse(body)) }]);
  });
});
