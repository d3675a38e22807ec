import type { Actor } from '../actor.ts';
import type { ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import { openVersions } from '../versions/state.ts';
import { statusesOf, type RecordStatus } from '../versions/status.ts';
import { getAll, keyOf } from '../versions/tables.ts';
import { readDrafts, readMembers } from './groups.ts';
import { groupOf, localeOf } from './labels.ts';

/** One record of a group, published or not. */
export interface Translation extends RecordStatus {
  group: string;
  locale: string;
  /** The others are translated from it. It is the group's first record, or else the default language's. */
  isOriginal: boolean;
  /** The original's text was published after this one's was last changed. */
  isBehind: boolean;
}

/** Lists the records of these groups, for those who translate them. */
export async function listTranslations(
  context: ServiceContext,
  actor: Actor,
  name: string,
  groups: readonly string[],
): Promise<Translation[]> {
  const opened = await openVersions(context, actor, name, 'GET');
  if (!opened.collection.localized) return [];
  const { locales } = opened;
  const published = new Map(
    (await readMembers(context, opened, groups)).map((record) => [record._id, record]),
  );
  const drafts = new Map(
    (await readDrafts(context, opened, groups)).map((draft) => [draft.record._id, draft]),
  );
  const states = [...new Set([...published.keys(), ...drafts.keys()])].map((id) => ({
    id,
    key: keyOf(name, id),
    published: published.get(id),
    draft: drafts.get(id),
  }));
  const times = await getAll(
    context.versions.textTimes,
    states.map(({ key }) => key),
  );
  const textTimeOf = ({ _id, _version, _changed }: StoredRecord): string => {
    const time = times.get(keyOf(name, _id));
    return time?.version === _version ? time.at : _changed;
  };

  const members = (await statusesOf(context, opened, states)).map((status) => {
    const record = (status.published ?? status.draft) as StoredRecord;
    return { ...status, group: groupOf(record), locale: localeOf(record, locales) };
  });
  return members.map((member) => {
    const group = members.filter((other) => other.group === member.group);
    const original =
      group.find(({ id }) => id === member.group) ??
      group.find(({ locale }) => locale === locales[0]) ??
      group[0];
    const own = member.published ? textTimeOf(member.published) : (member.draft?._changed ?? '');
    const isBehind = !!original?.published && textTimeOf(original.published) > own;
    return { ...member, isOriginal: member === original, isBehind };
  });
}
