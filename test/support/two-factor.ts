import { createHmac } from 'node:crypto';
import { adminApi, cookieOf, password, type AdminApi } from './admin.ts';

/** What an authenticator app shows for a key, some 30-second steps from now. It shares no code with the server. */
export function codeFor(key: string, steps = 0): string {
  const bits = key.replace(/./g, (letter) =>
    'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(letter).toString(2).padStart(5, '0'),
  );
  const secret = Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + steps));
  const mac = createHmac('sha1', secret).update(counter).digest();
  return String((mac.readUInt32BE(mac.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

/** Turns on two-factor sign-in, and gives the session that replaces the caller's. The next step's code is unused. */
export async function enrol(url: string, api: AdminApi, site?: string) {
  const { key } = (await api('POST /two-factor/key', { password }).expect(200)).body as { key: string };
  const firstCode = codeFor(key);
  const confirmed = await api('POST /two-factor', { code: firstCode }).expect(200);
  const recoveryCodes: string[] = confirmed.body.recoveryCodes;
  return { key, firstCode, recoveryCodes, api: adminApi(url, { cookie: cookieOf(confirmed) }, site) };
}

export async function challengeFor(url: string, email: string): Promise<string> {
  return (await adminApi(url)('POST /session', { email, password }).expect(200)).body.challenge;
}

/** Both steps of signing in. Gives the response to the second. */
export async function signInWithCode(url: string, email: string, code: string | undefined) {
  return adminApi(url)('POST /session/code', { challenge: await challengeFor(url, email), code });
}
