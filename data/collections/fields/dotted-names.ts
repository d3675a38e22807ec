import type { Logger } from 'pino';
import type { Json } from '../../json.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';

/** The first key, at any depth, that no query can name: one that is empty, or holds the dot that separates a path. */
export function unreachableKeyIn(value: Json | undefined): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const own = Array.isArray(value) ? undefined : Object.keys(value).find(isUnreachable);
  if (own !== undefined) return own;
  for (const member of Array.isArray(value) ? value : Object.values(value)) {
    const key = unreachableKeyIn(member);
    if (key !== undefined) return key;
  }
  return undefined;
}

export function isUnreachable(key: string): boolean {
  return key === '' || key.includes('.');
}

export function describeUnreachable(key: string): string {
  const reason = key === '' ? 'its name is empty' : 'they read a dot as a path';
  return `The field ${JSON.stringify(key.slice(0, 100))} is stored as it is, but queries, sorts and sums cannot reach it, since ${reason}.`;
}

/**
 * Programs keep maps whose keys are domains or file names, so such keys are stored. This participant logs the first
 * that each collection gets, for the developer who wonders why a query finds nothing.
 */
export function warningOfDottedNames(log: Pick<Logger, 'warn'>): WriteParticipant {
  const warned = new Set<string>();
  return {
    appliesTo: ({ verb, name }) => verb !== 'DELETE' && !warned.has(name),
    validate({ name }, fields) {
      const key = unreachableKeyIn(fields);
      if (key === undefined) return;
      warned.add(name);
      log.warn(`In the collection "${name}": ${describeUnreachable(key)}`);
    },
  };
}
