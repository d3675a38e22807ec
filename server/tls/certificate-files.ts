import { readFileSync, unwatchFile, watchFile } from 'node:fs';
import type { Logger } from 'pino';
import { messageOf } from '../../data/errors.ts';
import { identityOf, type Identity, type KeyPair } from './key-pair.ts';

/** The certificate of `--tls-cert` and `--tls-key`, read again whenever another program renews it. */
export interface CertificateFiles {
  current(): KeyPair & Identity;
  onRenewal(listener: (pair: KeyPair) => void): void;
  close(): void;
}

const POLL_MS = 1000;

export function watchCertificateFiles(certFile: string, keyFile: string, log: Logger): CertificateFiles {
  function read(): KeyPair & Identity {
    try {
      const pair = { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
      return { ...pair, ...identityOf(pair) };
    } catch (cause) {
      throw new Error(`Cannot use ${certFile} with ${keyFile}: ${messageOf(cause)}`, { cause });
    }
  }

  let current = read();
  const listeners: ((pair: KeyPair) => void)[] = [];
  function reread(): void {
    try {
      current = read();
      for (const listener of listeners) listener({ cert: current.cert, key: current.key });
    } catch (error) {
      log.warn(`${messageOf(error)} The earlier certificate is still in use.`);
    }
  }

  // Polling notices when a symbolic link's target changes, which is how certbot and Kubernetes renew.
  for (const file of [certFile, keyFile]) watchFile(file, { interval: POLL_MS, persistent: false }, reread);
  return {
    current: () => current,
    onRenewal: (listener) => void listeners.push(listener),
    close: () => [certFile, keyFile].forEach((file) => unwatchFile(file, reread)),
  };
}
