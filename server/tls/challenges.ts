import type { KeyValues } from '../../data/key-values.ts';

export const CHALLENGE_PATH = '/.well-known/acme-challenge/';

/** The responses to HTTP-01 challenges. They are in the store, since the authority may ask any node. */
export interface Challenges {
  offer(token: string, answer: string): Promise<void>;
  withdraw(token: string): Promise<unknown>;
  answerTo(token: string): Promise<string | undefined>;
}

export function createChallenges(expiring: KeyValues): Challenges {
  const options = { keyspace: 'acme-challenges', ttlMs: 10 * 60_000 };
  return {
    offer: (token, answer) => expiring.set(token, answer, options),
    withdraw: (token) => expiring.delete(token, options),
    answerTo: async (token) =>
      /^[\w-]{1,256}$/.test(token) ? (await expiring.get(token, options))?.value : undefined,
  };
}
