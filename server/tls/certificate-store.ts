import { AppError } from '../../data/errors.ts';
import type { Sealer } from '../../data/sites/sealer.ts';
import type { Store, Table, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { cacheUntilChanged } from '../../data/store/cached.ts';
import { serverTable } from '../../data/store/tables.ts';
import type { Origin } from './authority.ts';
import { identityOf, type Identity, type KeyPair, type Validity } from './key-pair.ts';

export interface StoredCertificate extends Validity {
  /** The domain. */
  _id: string;
  source: 'acme' | 'supplied';
  /** Set only for an automatic certificate. */
  origin?: Origin | undefined;
  cert: string;
  sealedKey: string;
}

/** Keeps one certificate per domain in the store, so that every node has it. */
export interface CertificateStore {
  readonly table: Table;
  current(): Promise<ReadonlyMap<string, StoredCertificate>>;
  /** Returns undefined if this node's secret cannot decrypt the private key. */
  open(certificate: StoredCertificate): Identity | undefined;
  save(
    domain: string,
    pair: KeyPair,
    source: StoredCertificate['source'],
    origin?: Origin,
    alongside?: Write[],
  ): Promise<Validity>;
  remove(domain: string, alongside?: Write[]): Promise<void>;
  close(): void;
}

export function createCertificateStore(store: Store, sealer: Sealer): CertificateStore {
  const certificates = documentsOf<StoredCertificate>(store, serverTable('certificates'));
  const byDomain = cacheUntilChanged(store, [certificates.table], async () => {
    return new Map((await certificates.list()).map((certificate) => [certificate._id, certificate]));
  });
  const opened = new Map<string, { sealedKey: string; identity: Identity | undefined }>();

  return {
    ...byDomain,
    table: certificates.table,
    open({ _id: domain, cert, sealedKey }) {
      if (opened.get(domain)?.sealedKey !== sealedKey) {
        const identity = sealer.canOpen(sealedKey)
          ? identityOf({ cert, key: sealer.open(sealedKey) })
          : undefined;
        opened.set(domain, { sealedKey, identity });
      }
      return opened.get(domain)?.identity;
    },
    async save(domain, pair, source, origin, alongside = []) {
      const { covers, issuer, validFrom, validTo } = identityOf(pair);
      if (!covers(domain)) throw new AppError(400, `The certificate is not for ${domain}.`);
      if (validTo <= Date.now())
        throw new AppError(400, `The certificate expired at ${new Date(validTo).toISOString()}.`);
      // One PEM file often holds both the certificate and the private key, which must not be stored in plain text.
      const cert = pair.cert.replace(/-----BEGIN[A-Z ]* PRIVATE KEY-----[^]*?-----END[A-Z ]* KEY-----/g, '');
      const validity = { issuer, validFrom, validTo };
      const sealedKey = sealer.seal(pair.key);
      await store.write([
        certificates.putting({ _id: domain, source, origin, cert, sealedKey, ...validity }),
        ...alongside,
      ]);
      return validity;
    },
    async remove(domain, alongside = []) {
      await store.write([certificates.deleting(domain), ...alongside]);
    },
  };
}
