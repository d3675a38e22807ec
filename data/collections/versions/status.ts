import type { OpenCollection, ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import { merge } from './merge.ts';
import { discardRefusalOf, holderOf } from './own-drafts.ts';
import { describeSchedules, schedulesOf, type Schedule } from './schedules.ts';
import { readable } from './snapshot.ts';
import type { RecordState } from './state.ts';
import type { Review } from './tables.ts';

/** A record with its draft, as an actor may see them. */
export interface RecordStatus {
  collection: string;
  id: string;
  /** `changed` is a published record that has a draft. `scheduled` wins over the others while a schedule waits. */
  status: 'draft' | 'published' | 'changed' | 'scheduled';
  published: StoredRecord | null;
  /** What publishing would store. Its `_version` is the version token. */
  draft: StoredRecord | null;
  /** The published record has changed since the draft began. */
  isOutdated: boolean;
  /** The fields that the draft and the published record have both changed since then. */
  conflicts: string[];
  schedules: Schedule[];
  /** Set if an author or an agent has saved the draft, which an editor must then read before publishing. */
  isByAuthor?: true | undefined;
  /** Set while the draft waits for review, and once it has been sent back. */
  review?: Review | undefined;
  /** For an author: who began the draft, if they did not. They can then only read it. */
  heldBy?: string | undefined;
  /** For an author: set if only an editor may discard the draft. */
  cannotDiscard?: true | undefined;
}

export async function statusesOf(
  context: ServiceContext,
  opened: OpenCollection,
  states: readonly RecordState[],
): Promise<RecordStatus[]> {
  const ids = states.map(({ id }) => id);
  const all = await describeSchedules(context, await schedulesOf(context, opened.name, ids));
  return states.map((state) => {
    const { id, draft, published } = state;
    const schedules = all.filter((schedule) => schedule.id === id);
    const merged = draft && merge(opened, draft, published);
    const unscheduled = !draft ? 'published' : published ? 'changed' : 'draft';
    return {
      collection: opened.name,
      id,
      status: schedules.some(({ error }) => error === null) ? 'scheduled' : unscheduled,
      published: published ? readable(opened, published) : null,
      draft: merged ? readable(opened, merged.record) : null,
      isOutdated: !!draft && !!published && published._version !== draft.baseMeta?._version,
      conflicts: merged?.conflicts ?? [],
      schedules,
      isByAuthor: draft?.isByAuthor,
      review: draft?.review,
      heldBy: holderOf(opened.actor, state),
      cannotDiscard: discardRefusalOf(opened.actor, state, schedules) === undefined ? undefined : true,
    };
  });
}

export async function statusOf(
  context: ServiceContext,
  opened: OpenCollection,
  state: RecordState,
): Promise<RecordStatus> {
  return (await statusesOf(context, opened, [state]))[0] as RecordStatus;
}
