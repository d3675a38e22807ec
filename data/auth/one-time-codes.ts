import { randomBytes, randomInt } from 'node:crypto';
import { hashOfToken } from './tokens.ts';

// TOTP (RFC 6238) with the defaults that every authenticator app supports: SHA-1, six digits and 30 seconds.
const STEP_SECONDS = 30;

const RECOVERY_CODES = 10;
/** Without the characters that look alike. Sixteen of these give 79 bits, so a fast hash is enough. */
const RECOVERY_ALPHABET = 'abcdefghjkmnpqrstuvwxyz23456789';

/** A new TOTP key, in base 32 and as the `otpauth:` URI that an app reads from a QR code. */
export async function newTotpKey(label: string, issuer: string): Promise<{ key: string; uri: string }> {
  const { Secret, TOTP } = await import('otpauth');
  const secret = Secret.fromHex(randomBytes(20).toString('hex'));
  return { key: secret.base32, uri: new TOTP({ label, issuer, secret, period: STEP_SECONDS }).toString() };
}

/** The time step for which this is the code. It may be the one before or after now, since clocks drift. */
export async function timeStepOf(key: string, code: string): Promise<number | undefined> {
  if (!isTotpCode(code)) return undefined;
  const { Secret, TOTP } = await import('otpauth');
  const timestamp = Date.now();
  const totp = new TOTP({ secret: Secret.fromBase32(key), period: STEP_SECONDS });
  const drift = totp.validate({ token: normalize(code), timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

export function isTotpCode(code: string): boolean {
  return /^\d{6}$/.test(normalize(code));
}

export function newRecoveryCodes(): string[] {
  const character = (): string => RECOVERY_ALPHABET.charAt(randomInt(RECOVERY_ALPHABET.length));
  const group = (): string => Array.from({ length: 4 }, character).join('');
  return Array.from({ length: RECOVERY_CODES }, () => Array.from({ length: 4 }, group).join('-'));
}

export function hashOfRecoveryCode(code: string): string {
  return hashOfToken(normalize(code));
}

function normalize(code: string): string {
  return code.normalize('NFKC').replace(/[\s-]/g, '').toLowerCase();
}
