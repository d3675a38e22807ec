import type { KeyWriteOptions } from '../key-values.ts';
import type { Write } from '../store/contract.ts';
import { auditing, type Principal } from './entry.ts';

/** The options for a write of key-values that is audited. A key is often a token or an address, so no entry holds one. */
export function auditedIn(
  site: { id: string },
  principal: Principal,
  action: 'key-value.set' | 'key-value.delete',
  keyspace: string | undefined,
): KeyWriteOptions {
  const target = keyspace ? `key-values/${keyspace}` : 'key-values';
  return { keyspace, alongside: (count): Write[] => [auditing(site, principal, { action, target, count })] };
}
