import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AppError } from '../errors.ts';

/** Encrypts what the store must hold but not reveal, with a key that is kept outside it. */
export interface Sealer {
  seal(text: string): string;
  open(sealed: string): string;
  canOpen(sealed: string): boolean;
}

export interface SecretSources {
  /** The data folder. */
  data: string;
  secret?: string | undefined;
  /** The operator's key. */
  key?: string | undefined;
}

const CIPHER = 'aes-256-gcm';

export function secretFileIn(dataFolder: string): string {
  return join(dataFolder, 'secret.key');
}

/**
 * If `secret` is given, it is the only encryption key. Otherwise a text is encrypted twice over: with a secret file,
 * created when first needed, and with the operator's API key. Either one decrypts it, so the API key serves other
 * nodes, and the file survives a change of API key.
 */
export function createSealer({ data, secret, key }: SecretSources): Sealer {
  const file = secretFileIn(data);
  const given = secret ?? key;
  const fromGiven = given === undefined ? undefined : cipherKeyOf(given);
  let fromFile: Buffer | undefined;

  function cipherKeys(): Buffer[] {
    if (secret === undefined && !fromFile && existsSync(file))
      fromFile = cipherKeyOf(readFileSync(file, 'utf8').trim());
    return [fromFile, fromGiven].filter((each) => each !== undefined);
  }

  function tryToOpen(sealed: string): string | undefined {
    const attempts = cipherKeys().flatMap((each) => sealed.split(' ').map((copy) => decrypt(copy, each)));
    return attempts.find((text) => text !== undefined);
  }

  return {
    seal(text) {
      if (secret === undefined && !existsSync(file)) {
        mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
        writeFileSync(file, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flag: 'wx', flush: true });
      }
      return cipherKeys()
        .map((each) => encrypt(text, each))
        .join(' ');
    },
    open(sealed) {
      const text = tryToOpen(sealed);
      if (text !== undefined) return text;
      const problem = "The site's env cannot be decrypted.";
      const fix = `Set the PAGEHOOK_SECRET or PAGEHOOK_KEY that it was stored with, or put back ${file}.`;
      throw new AppError(500, problem, { detail: `${problem} ${fix}` });
    },
    canOpen: (sealed) => tryToOpen(sealed) !== undefined,
  };
}

/** One more copy for a sealed text, under a secret that is not the server's. */
export function sealWith(secret: string, text: string): string {
  return encrypt(text, cipherKeyOf(secret));
}

export function openWith(secret: string, sealed: string): string | undefined {
  const cipherKey = cipherKeyOf(secret);
  return sealed
    .split(' ')
    .map((copy) => decrypt(copy, cipherKey))
    .find((text) => text !== undefined);
}

function cipherKeyOf(secret: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, '', 'seal', 32));
}

function encrypt(text: string, cipherKey: Buffer): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv(CIPHER, cipherKey, nonce);
  const body = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
}

/** Returns undefined if the text was encrypted with another key. */
function decrypt(encrypted: string, cipherKey: Buffer): string | undefined {
  const bytes = Buffer.from(encrypted, 'base64');
  try {
    const decipher = createDecipheriv(CIPHER, cipherKey, bytes.subarray(0, 12));
    decipher.setAuthTag(bytes.subarray(12, 28));
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString('utf8');
  } catch {
    return undefined;
  }
}
