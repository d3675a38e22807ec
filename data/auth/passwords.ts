import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const COST = { N: 16_384, r: 8, p: 1 };

/** Returns `scrypt$N$r$p$salt$hash`. The cost is stored with the hash, so that it can be raised later. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  const hash = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt, hash.toString('base64url')].join('$');
}

/** Takes as long when there is no hash, so that its time does not tell whether an account exists. */
export async function passwordMatches(password: string, stored: unknown): Promise<boolean> {
  const [, N, r, p, salt = '', hash = ''] = (typeof stored === 'string' && HASH.exec(stored)) || [];
  const actual = await derive(password, salt, hash ? { N: Number(N), r: Number(r), p: Number(p) } : COST);
  return hash !== '' && timingSafeEqual(actual, Buffer.from(hash, 'base64url'));
}

export function isPasswordHash(value: unknown): boolean {
  return typeof value === 'string' && HASH.test(value);
}

const HASH = /^scrypt\$(\d+)\$(\d+)\$(\d+)\$([\w-]+)\$([\w-]{43})$/;

function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, cost, (error, hash) => (error ? reject(error) : resolve(hash)));
  });
}
