// The proof-of-work challenge, in ALTCHA's format. A challenge is signed, so nothing is stored until a solution is used.
import { createHmac, randomBytes, randomInt } from 'node:crypto';
import type { Challenge, VerifySolutionOptions } from 'altcha-lib';
import * as z from 'zod';
import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import type { Write } from '../../data/store/contract.ts';
import type { Site } from '../sites/site.ts';

/** A correct solution, which is good for one submission. */
export interface Proof {
  /** Fails with `ChallengeFailed` if it has been used. */
  checkUnspent(): Promise<void>;
  /** Commits with the submission, so one that is refused does not use it up. It fails the batch in the same way. */
  spending(): Write;
}

export class ChallengeFailed extends AppError {
  constructor(problem: string) {
    super(403, `The form's spam challenge ${problem}. Send a new solution as "_challenge".`, {
      name: 'ChallengeFailed',
    });
  }
}

/** PBKDF2 iterations for one key. The server derives one key, and a browser tries keys until it finds that one. */
const COST = 2000;
const TRIES = [500, 2500] as const;
/** public/challenge.js renews a solution before this time is over. */
const LIFETIME_MS = 60 * 60_000;
const MAX_SOLUTION_LENGTH = 2000;

const solvedSchema = z.object({
  challenge: z.object({
    parameters: z.looseObject({
      algorithm: z.string(),
      nonce: z.string(),
      salt: z.string(),
      cost: z.number(),
      keyLength: z.number(),
      keyPrefix: z.string(),
      expiresAt: z.number(),
    }),
    signature: z.string(),
  }),
  solution: z.object({ counter: z.number(), derivedKey: z.string() }),
});

export async function issueChallenge(site: Site, form: string): Promise<Challenge> {
  const { createChallenge } = await import('altcha-lib');
  return createChallenge({
    ...(await signingOptionsFor(site, form)),
    algorithm: 'PBKDF2/SHA-256',
    cost: COST,
    counter: randomInt(...TRIES),
    expiresAt: new Date(Date.now() + LIFETIME_MS),
  });
}

/** Fails with `ChallengeFailed`. The challenge holds a signature of its key, so this takes two HMACs and no PBKDF2. */
export async function verifyChallenge(site: Site, form: string, sent: Json | undefined): Promise<Proof> {
  if (sent === undefined || sent === '') throw new ChallengeFailed('was not solved');
  const solved = parseSolution(sent);
  if (!solved) throw new ChallengeFailed('has a solution that cannot be read');
  const { verifySolution } = await import('altcha-lib');
  const { verified, expired } = await verifySolution({ ...solved, ...(await signingOptionsFor(site, form)) });
  if (!verified)
    throw new ChallengeFailed(expired ? 'has expired' : 'has a wrong solution, or is for another form');

  const { nonce } = solved.challenge.parameters;
  // Twice the lifetime, in case the nodes' clocks differ.
  const options = { keyspace: 'spent-challenges', ttlMs: 2 * LIFETIME_MS };
  function spend(earlier: string | undefined): string {
    if (earlier !== undefined) throw new ChallengeFailed('has been used already');
    return 'spent';
  }
  return {
    checkUnspent: async () => void spend((await site.expiring.get(nonce, options))?.value),
    spending: () => site.expiring.updating(nonce, spend, options),
  };
}

/** The widget gives a solution as JSON in base64. */
function parseSolution(sent: Json): z.infer<typeof solvedSchema> | undefined {
  if (typeof sent !== 'string' || sent.length > MAX_SOLUTION_LENGTH) return undefined;
  try {
    return solvedSchema.parse(JSON.parse(Buffer.from(sent, 'base64').toString()));
  } catch {
    return undefined;
  }
}

/** The keys are derived for one form of one site, so a solution is good for no other, not even in a copy of the site. */
async function signingOptionsFor(
  site: Site,
  form: string,
): Promise<Pick<VerifySolutionOptions, 'deriveKey' | 'hmacSignatureSecret' | 'hmacKeySignatureSecret'>> {
  const { deriveKey } = await import('altcha-lib/algorithms/pbkdf2');
  const secret = await readSecret(site);
  const keyFor = (purpose: string): string =>
    createHmac('sha256', secret)
      .update(JSON.stringify([site.id, form, purpose]))
      .digest('hex');
  return { deriveKey, hmacSignatureSecret: keyFor('challenge'), hmacKeySignatureSecret: keyFor('solution') };
}

/** It is made on first use, and is in the store so that every node has the same one. */
async function readSecret(site: Site): Promise<string> {
  const options = { keyspace: 'secrets' };
  const stored = await site.expiring.get('challenge', options);
  if (stored) return stored.value;
  const fresh = randomBytes(32).toString('hex');
  await site.expiring.update('challenge', (current) => current ?? fresh, options);
  return readSecret(site);
}
