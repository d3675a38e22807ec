// Turns new definitions into one batch of writes, after checking them against the records that are stored.
import type { QuerySettings } from '../../query/record-query.ts';
import { planUrlChange } from '../../redirects/participant.ts';
import type { Write } from '../../store/contract.ts';
import { checkShape } from '../../validation/check-shape.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { definitionSchema, type Collection } from '../definition.ts';
import { planLocalization } from '../locales/define.ts';
import { planFirstPositions } from '../positions.ts';
import type { CollectionRename } from '../rename/rename.ts';
import type { Renames } from '../rename/renames.ts';
import { resolveRenames, type Attribute, type ResolvedDefinition } from '../rename/resolve.ts';
import { finishMove, previewRenames } from '../rename/store-view.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { checkAtMostOne } from '../write/participants/single.ts';
import { planBackfill } from './backfill.ts';
import { checkDefinition } from './check-definition.ts';
import { checkNestedHiddenFields, findOrphanedHiddenFields, withHiddenFields } from './hidden-fields.ts';

interface Batch {
  writes: Write[];
  /** Whoever commits `writes` must call this afterwards. */
  afterCommit: () => Promise<void>;
}

export interface SavedDefinition {
  /** The collection as it will be stored. */
  collection: Collection;
  /** The hidden fields that the definition left out, and that stay because records hold values in them. */
  keptHidden: string[];
  /** How many records have a value that is converted to its field's new type. */
  converted: number;
}

export interface PlannedDefinitions extends Batch {
  /** Those that were given, and those whose relations follow a renamed collection. */
  saved: SavedDefinition[];
  renames: CollectionRename[];
}

export interface PlanOptions {
  /** The settings that are saved with the definitions. */
  settings?: QuerySettings | undefined;
  /** The definitions that are what remains of a collection whose file was removed. */
  removals?: ReadonlySet<string>;
  attribute?: Attribute;
}

const seedActor: Actor = { kind: 'seed' };
/** Whoever saves a rename waits this long for its data, which is enough for most collections. A run moves the rest. */
const INLINE_MS = 1500;

export async function planDefinitions(
  context: WriteContext,
  moves: Renames,
  given: ReadonlyMap<string, unknown>,
  { settings, removals = new Set(), attribute = (_name, work) => work() }: PlanOptions = {},
): Promise<PlannedDefinitions> {
  // The checks below, and another rename, need the records in the names of the stored definitions.
  if (given.size > 0) await finishMove(moves);
  const changes = new Map([...given].map(([name, each]) => [name, checkShape(definitionSchema, each)]));
  const { definitions, renames } = await resolveRenames(context, changes, { removals, attribute });
  const move = renames.length > 0 && { id: context.nextId(), collections: renames };
  const preview = move ? previewRenames(context.store, context.siteId, move) : undefined;
  const planning = preview ? { ...context, store: preview.store } : context;

  const plans: (Batch & SavedDefinition)[] = [];
  for (const [name, resolved] of definitions)
    plans.push(await attribute(name, () => planOne(planning, name, resolved, settings)));
  const writes = plans.flatMap((plan) => plan.writes);
  return {
    saved: plans.map(({ collection, keptHidden, converted }) => ({ collection, keptHidden, converted })),
    renames,
    writes: move && preview ? [...writes.map(preview.translate), ...moves.starting(move)] : writes,
    async afterCommit() {
      for (const plan of plans) await plan.afterCommit();
      // The rename is saved whatever happens here, and its run tries again.
      if (move) await moves.work(INLINE_MS).catch(() => undefined);
    },
  };
}

async function planOne(
  context: WriteContext,
  name: string,
  { definition: given, applied, renamed }: ResolvedDefinition,
  settings: QuerySettings | undefined,
): Promise<Batch & SavedDefinition> {
  const { store, catalog } = context;
  const stored = await context.openRelated(seedActor, renamed?.from ?? name);
  const before = renamed
    ? { ...(await context.openPlanned(seedActor, renamed.before, stored)), exists: true }
    : stored;
  const checked = checkDefinition(given, before.collection);
  const keptHidden = await findOrphanedHiddenFields(store, before, checked);
  const definition = withHiddenFields(checked, keptHidden);
  await checkNestedHiddenFields(store, before, definition);
  const saving = catalog.defining(name, definition, applied);
  const collection = { ...definition, name };
  const after = await context.openPlanned(seedActor, collection, {
    ...before,
    locales: settings?.locales ?? before.locales,
  });
  const labels = await planLocalization(context, before, after);
  const backfill = await planBackfill(context, before, after);
  if (collection.single && !before.collection.single) await checkAtMostOne(context, after);
  const numbering =
    collection.sortable && !before.collection.sortable ? await planFirstPositions(context, after) : [];
  const addresses = await planUrlChange(context, before, collection);
  const indexing = await planSearch(context, { stored, before, after });
  return {
    writes: [saving, ...indexing, ...addresses, ...backfill.writes, ...numbering, ...labels.writes],
    afterCommit: () => labels.afterCommit().then(backfill.afterCommit),
    collection,
    keptHidden,
    converted: backfill.converted,
  };
}

/** A search index holds no names, so it is kept if they are all that changes. `before` is `stored` in the new names. */
async function planSearch(
  { search }: WriteContext,
  { stored, before, after }: Record<'stored' | 'before' | 'after', OpenCollection>,
): Promise<Write[]> {
  const [old, renamed, next] = [stored, before, after].map(({ collection, locales }) =>
    search.settingsOf(collection, locales),
  );
  const state = before === stored ? undefined : await search.states.get(stored.name);
  const isMoved = stored.name !== after.name;
  const isCurrent = state?.isComplete && state.obsolete.length === 0 && state.signature === old?.signature;
  const isVacant = !isMoved || !(await search.states.get(after.name))?.signature;
  if (isCurrent && isVacant && next && next.signature === renamed?.signature) {
    const kept = { ...state, _id: after.name, signature: next.signature };
    return [search.states.deleting(stored.name), search.states.putting(kept)];
  }
  const dropping = isMoved ? await search.planSettings(stored.name, undefined) : [];
  return [...dropping, ...(await search.planSettings(after.name, next))];
}
