import { describe, expect, test } from 'vitest';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const ENVELOPE = 'application/cloudevents+json';

describe.each(storeKinds)('the CloudEvents HTTP binding on %s', (kind) => {
  const site = useSite(kind, {
    'hooks/events.js': "Cloud.on('door.*', (event) => Cloud.db.insertOne('heard', { event }));",
  });
  const post = (id: string, type: string, body: string | Buffer) =>
    site.operator
      .post('/cloud/events')
      .set({ 'ce-type': 'door.opened', 'ce-id': id, 'ce-subject': '"caf%C3%A9"', 'content-type': type })
      .serialize((sent) => sent)
      .send(body);
  const binary = (type: string, data: object) => ({
    type: 'door.opened',
    subject: 'café',
    datacontenttype: type,
    ...data,
  });

  test.each([
    [
      'structured',
      ENVELOPE,
      '{"id":"structured","type":"door.shut","time":null,"subject":null,"data":1}',
      { type: 'door.shut', data: 1 },
    ],
    [
      'batched',
      'application/cloudevents-batch+json',
      '[{"id":"batched","type":"door.shut","data":null}]',
      { type: 'door.shut', data: null },
    ],
    ['json', 'application/json', '{"type":"oak"}', binary('application/json', { data: { type: 'oak' } })],
    [
      'bytes',
      'application/x-thing',
      Buffer.from([255, 0]),
      binary('application/x-thing', { data_base64: '/wA=' }),
    ],
    [
      'octets',
      'application/octet-stream',
      Buffer.from('a'),
      binary('application/octet-stream', { data_base64: 'YQ==' }),
    ],
    ['text', 'text/plain', 'på', binary('text/plain', { data: 'på' })],
    [
      'latin',
      'text/plain; charset=iso-8859-1',
      Buffer.from([0xe5]),
      binary('text/plain; charset=iso-8859-1', { data: 'å' }),
    ],
  ])('delivers %s', async (id, type, body, expected) => {
    await post(id, type, body).expect(202);
    const heard = async () => (await site.operator.get(`/rest/heard?q={"event.id":"${id}"}`)).body[0]?.event;
    await expect
      .poll(heard)
      .toEqual({ specversion: '1.0', source: 'api', id, time: expect.any(String), ...expected });
  });

  test('refuses another format, and two kinds of data', async () => {
    await post('avro', 'application/cloudevents+avro', Buffer.from([1])).expect(415);
    const both = await post('both', ENVELOPE, '{"type":"door.shut","data":1,"data_base64":"YQ=="}').expect(
      400,
    );
    expect(both.text).toContain('not both');
  });
});
