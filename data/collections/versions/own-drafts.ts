// An author has no method but GET. This is their one way to write: to drafts, and only to their own.
import { AppError } from '../../errors.ts';
import { editingDenied, mayEdit } from '../access.ts';
import { signatureOf, type Actor, type Verb } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { can } from '../permissions.ts';
import { schedulesOf } from './schedules.ts';
import { openVersions, type RecordState } from './state.ts';
import type { StoredDraft } from './tables.ts';
import { findUses } from './uses.ts';

/** Opens a collection for a write that reaches only a draft. */
export async function openDrafts(
  context: ServiceContext,
  actor: Actor,
  name: string,
  verb: Verb,
): Promise<OpenCollection> {
  if (!can(actor, 'writeOwnDrafts')) return openVersions(context, actor, name, verb);
  const opened = await openVersions(context, actor, name, 'GET');
  if (!mayEdit(actor, opened.collection)) throw editingDenied(actor, opened.collection);
  return { ...opened, verb, hasTriggers: false };
}

export function authorMarkOf(actor: Actor): Pick<StoredDraft, 'isByAuthor'> {
  return can(actor, 'writeOwnDrafts') || actor.isAgent ? { isByAuthor: true } : {};
}

/** Who began the record's draft, if that keeps the actor from changing it. */
export function holderOf(actor: Actor, { draft }: RecordState): string | undefined {
  if (!draft || can(actor, 'writeAnyDraft') || draft.authors.includes(signatureOf(actor))) return undefined;
  return draft.authors[0];
}

export function requireOwnDraft(actor: Actor, state: RecordState): void {
  const holder = holderOf(actor, state);
  if (holder === undefined) return;
  const who = holder.includes('@') ? holder : 'Someone else';
  throw new AppError(
    403,
    `${who} has a draft of this. You can change it once that is published or discarded.`,
  );
}

/** Why the actor may not discard the record's draft, if they may not. */
export function discardRefusalOf(
  actor: Actor,
  { draft, published }: RecordState,
  schedules: readonly { action: string }[],
): string | undefined {
  if (!draft || can(actor, 'writeAnyDraft')) return undefined;
  if (draft.authors.some((author) => author !== signatureOf(actor)))
    return 'Someone else has worked on this draft, so only an editor can discard it.';
  if (!published && draft.baseMeta) return 'This was once published, so only an editor can delete it.';
  if (schedules.some(({ action }) => action === 'publish'))
    return 'This is scheduled, so only an editor can discard it.';
  return undefined;
}

export async function checkDiscard(
  context: ServiceContext,
  { actor, name }: OpenCollection,
  state: RecordState,
): Promise<void> {
  if (can(actor, 'writeAnyDraft')) return;
  const refusal = discardRefusalOf(actor, state, await schedulesOf(context, name, [state.id]));
  if (refusal !== undefined) throw new AppError(403, refusal);
  const uses = state.published ? [] : await findUses(context, { kind: 'seed' }, name, [state.id]);
  if (uses.some(({ kind }) => kind !== 'draft'))
    throw new AppError(403, 'Something that is published belongs to this, so only an editor can delete it.');
}
