import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { AppError, messageOf } from '../../data/errors.ts';

/** PEM texts, named as `node:tls` names them. */
export interface KeyPair {
  /** The certificate, and then its intermediates. */
  cert: string;
  key: string;
}

export interface Validity {
  issuer: string;
  /** In milliseconds since 1970. */
  validFrom: number;
  validTo: number;
}

export interface Identity extends Validity {
  context: SecureContext;
  covers: (domain: string) => boolean;
}

/** Throws a 400 error that says whether the certificate or the key is invalid. */
export function identityOf({ cert, key }: KeyPair): Identity {
  const leaf = orRefuse('The certificate is not in PEM form', () => new X509Certificate(cert));
  const privateKey = orRefuse('The key is not an unencrypted private key in PEM form', () =>
    createPrivateKey(key),
  );
  if (!leaf.checkPrivateKey(privateKey))
    throw new AppError(400, 'The key does not belong to the certificate.');
  // Node returns undefined for an empty issuer.
  const issuer = (leaf.issuer as string | undefined) ?? '';
  return {
    context: orRefuse('The certificate cannot be used', () => createSecureContext({ cert, key })),
    // OpenSSL treats a leading dot as matching any subdomain.
    covers: (domain) => /^\w/.test(domain) && leaf.checkHost(domain) !== undefined,
    issuer: /^O=(.*)/m.exec(issuer)?.[1] ?? /^CN=(.*)/m.exec(issuer)?.[1] ?? issuer,
    validFrom: Date.parse(leaf.validFrom),
    validTo: Date.parse(leaf.validTo),
  };
}

function orRefuse<T>(problem: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new AppError(400, `${problem} (${messageOf(cause).replace(/^.*::/, '')}).`, { cause });
  }
}
