import type { Write } from '../store/contract.ts';
import type { Action } from './actions.ts';
import { auditing, type Principal } from './entry.ts';

/**
 * The entry for a change to media files, or none where it is part of something else, such as a form's post. A file's
 * name may be a person's, so only the id of the first is kept.
 */
export function auditingMedia(
  siteId: string,
  principal: Principal | undefined,
  action: Extract<Action, `media.${string}`>,
  ...ids: string[]
): Write[] {
  const event = { action, target: `media/${ids[0] ?? ''}`, count: ids.length };
  return principal ? [auditing({ id: siteId }, principal, event)] : [];
}
