import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { afterAll, beforeAll } from 'vitest';
import { makeCertificate } from './tls.ts';

const refusal = (responseCode: number) => Object.assign(new Error('Refused'), { responseCode });

/**
 * An SMTP server on loopback. It refuses `unknown@…` with 550 and `full@…` with 552, and puts `greylisted@…` off the
 * first time. It takes `excess…@…` only as the first recipient, and answers 552 otherwise.
 */
export function useMailServer() {
  const smtp = {
    url: '',
    isDown: false,
    received: [] as (Email & { recipients: string[]; source: string })[],
  };
  const seen = new Set<string>();
  const { cert, key } = makeCertificate(['relay.test']);
  const server = new SMTPServer({
    cert,
    key,
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onConnect: (_session, done) => done(smtp.isDown ? refusal(421) : undefined),
    onRcptTo({ address }, { envelope }, done) {
      const isExcess = address.startsWith('excess') && envelope.rcptTo.length > 0;
      if (isExcess || address.startsWith('full@')) return done(refusal(552));
      const isPutOff = address.startsWith('greylisted@') && !seen.has(address);
      seen.add(address);
      done(address.startsWith('unknown@') ? refusal(550) : isPutOff ? refusal(451) : undefined);
    },
    async onData(stream, { envelope }, done) {
      const source = Buffer.concat(await stream.toArray()).toString();
      const recipients = envelope.rcptTo.map(({ address }) => address);
      smtp.received.push({ ...(await PostalMime.parse(source)), recipients, source });
      done();
    },
  }).on('error', () => undefined);
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    smtp.url = `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`;
  });
  afterAll(() => new Promise<void>((closed) => server.close(closed)));
  return smtp;
}
