import type { Action } from '../../data/audit/actions.ts';
import { auditing } from '../../data/audit/entry.ts';
import { principalOf, type Actor } from '../../data/collections/actor.ts';
import type { WritesFor } from './run-record.ts';

/** The audit entry for what is done to a run. `verb` is `start`, `event`, `delete`, or an action that `control` has accepted. */
export function auditingRun(site: { id: string }, actor: Actor, verb: string): WritesFor {
  return ({ _id, name }) => [
    auditing(site, principalOf(actor), { action: `run.${verb}` as Action, target: name, revision: _id }),
  ];
}
