import acme from 'acme-client';
import { retryTimeOf } from '../../data/async/retry-after.ts';
import type { Sealer } from '../../data/sites/sealer.ts';
import type { Store } from '../../data/store/contract.ts';
import { accountsIn, RateLimited, type Authority } from './authority.ts';
import type { Challenges } from './challenges.ts';
import type { KeyPair } from './key-pair.ts';

const MAX_RETRY_AFTER_MS = 14 * 24 * 60 * 60 * 1000;

interface Parts {
  store: Store;
  sealer: Sealer;
  challenges: Challenges;
}

/** Orders a certificate for a single domain, so that wrong DNS for one domain does not block the others. */
export async function orderCertificate(
  parts: Parts,
  { directory, email }: Authority,
  domain: string,
): Promise<KeyPair> {
  interceptRequests();
  const accountKey = await accountKeyFor(parts, directory);
  const client = new acme.Client({
    directoryUrl: directory,
    accountKey,
    backoffMin: 500,
    backoffMax: 15_000,
  });
  // For a known key this updates the account, and an update without `contact` may be refused as empty.
  await client.createAccount({ termsOfServiceAgreed: true, contact: email ? [`mailto:${email}`] : [] });
  const [key, csr] = await acme.crypto.createCsr(
    { altNames: [domain] },
    await acme.crypto.createPrivateEcdsaKey(),
  );
  const cert = await client.auto({
    csr,
    challengePriority: ['http-01'],
    // The library's own check fetches the public address, which a server behind NAT often cannot reach.
    skipChallengeVerification: true,
    challengeCreateFn: (_authorization, { token }, answer) => parts.challenges.offer(token, answer),
    challengeRemoveFn: (_authorization, { token }) => parts.challenges.withdraw(token),
  });
  return { cert, key: key.toString() };
}

/**
 * Replaces the library's interceptors, which would wait days for a rate limit and hide why a connection failed. The
 * caller retries instead.
 */
function interceptRequests(): void {
  const { interceptors, defaults } = acme.axios;
  let limit: RateLimited | undefined;
  defaults.timeout = 30_000;
  interceptors.request.clear();
  interceptors.request.use((request) => {
    // After a failure the library polls again, and withdraws its authorization.
    if (limit && limit.retryAt > Date.now()) throw limit;
    return request;
  });
  interceptors.response.clear();
  interceptors.response.use((response) => {
    const { type, detail } = (response.data ?? {}) as { type?: string; detail?: string };
    const isLimit = [429, 503].includes(response.status) || type === 'urn:ietf:params:acme:error:rateLimited';
    const retryAt = isLimit ? retryTimeOf(response.headers['retry-after'], MAX_RETRY_AFTER_MS) : undefined;
    if (retryAt === undefined) return response;
    const reason = detail ?? `it answered ${response.status}`;
    limit = new RateLimited(
      `The authority asks to wait until ${new Date(retryAt).toISOString()}: ${reason}`,
      retryAt,
    );
    throw limit;
  });
}

/** All nodes share one account key. */
async function accountKeyFor({ store, sealer }: Parts, directory: string): Promise<string> {
  const accounts = accountsIn(store);
  const fresh = { _id: directory, sealedKey: sealer.seal(String(await acme.crypto.createPrivateEcdsaKey())) };
  const { documents } = await accounts.commit(
    accounts.upserting(directory, (account) =>
      account && sealer.canOpen(account.sealedKey) ? account : fresh,
    ),
  );
  return sealer.open((documents[0] ?? fresh).sealedKey);
}
