import { scrypt } from 'node:crypto';
import { openWith, sealWith, type Sealer } from '../../../data/sites/sealer.ts';

// A sealed text is a list of copies, each encrypted with another key. A passphrase adds one more.

const COST = { N: 2 ** 15, maxmem: 64 * 1024 * 1024 };

/** The first copy begins with a random nonce, so it serves as the salt. */
function secretOf(passphrase: string, sealed: string): Promise<string> {
  const [salt = ''] = sealed.split(' ');
  return new Promise((resolve, reject) =>
    scrypt(passphrase.normalize(), salt, 32, COST, (error, key) =>
      error ? reject(error) : resolve(key.toString('hex')),
    ),
  );
}

export async function addPassphrase(sealer: Sealer, sealed: string, passphrase: string): Promise<string> {
  return `${sealed} ${sealWith(await secretOf(passphrase, sealed), sealer.open(sealed))}`;
}

/** A full backup has no passphrase, so the secret of the server that made it is taken as one. */
export async function openWithPassphrase(sealed: string, passphrase: string): Promise<string | undefined> {
  return openWith(await secretOf(passphrase, sealed), sealed) ?? openWith(passphrase.trim(), sealed);
}
