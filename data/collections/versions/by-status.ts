import { allOf, type Filter } from '../../query/tree.ts';
import type { Actor } from '../actor.ts';
import type { ServiceContext } from '../context.ts';
import { startDeadline } from '../read/bounds.ts';
import { resolveFilter } from '../read/match.ts';
import { runPostFilter } from '../read/scan.ts';
import type { Drafts } from './drafts.ts';
import type { Schedules } from './schedules.ts';
import { openVersions } from './state.ts';
import type { RecordStatus } from './status.ts';

export const PENDING_STATUSES = ['draft', 'changed', 'scheduled', 'submitted'] as const;

export interface StatusQuery {
  /** `draft` is every unpublished record and `changed` every published one with a draft, whatever else it waits for. */
  status: (typeof PENDING_STATUSES)[number];
  /** The filter and the search apply to a record's draft, if it has one. */
  filter: Filter;
  search: string;
}

interface Sources {
  context: ServiceContext;
  drafts: Drafts;
  schedules: Schedules;
}

const BATCH = 100;

/** Searches the records that wait for something. Drafts have no indexes, so they are matched in memory. */
export async function* findByStatus(
  sources: Sources,
  actor: Actor,
  name: string,
  { status, filter: asked, search }: StatusQuery,
): AsyncIterable<RecordStatus[]> {
  const { context, drafts } = sources;
  const reading = { context, opened: await openVersions(context, actor, name, 'GET'), view: {} };
  const deadline = startDeadline(reading);
  const { filter, postFilter } = await resolveFilter(reading, asked, search);
  const whole = {
    words: [],
    unsearchable: [],
    ...postFilter,
    filter: allOf(filter, postFilter?.filter ?? allOf()),
  };

  const candidates =
    status === 'scheduled'
      ? scheduledRecords(sources, actor, name)
      : drafts.list(actor, {
          collection: name,
          ...(status === 'submitted' ? { isSubmitted: true } : { isPublished: status === 'changed' }),
        });
  for await (const batch of candidates) {
    deadline.check();
    const texts = batch.map(({ draft, published }) => JSON.stringify(draft ?? published));
    const { kept } = await runPostFilter(reading, whole, texts, reading.opened.limits.queryMs);
    yield kept.flatMap((index) => batch[index] ?? []);
  }
}

/** The earliest first. A record that has two schedules is listed once. */
async function* scheduledRecords(
  { drafts, schedules }: Sources,
  actor: Actor,
  name: string,
): AsyncIterable<RecordStatus[]> {
  const seen = new Set<string>();
  for (let skip = 0; ; skip += BATCH) {
    const page = await schedules.list(actor, name, { skip, max: BATCH });
    const ids = [...new Set(page.map(({ id }) => id))].filter((id) => !seen.has(id));
    for (const id of ids) seen.add(id);
    yield await drafts.statuses(actor, name, ids);
    if (page.length < BATCH) return;
  }
}
