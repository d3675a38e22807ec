import { useQueries } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { href } from '../../state/use-parameters.ts';
import { formatDate } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Badge, ErrorNotice } from '../../ui/notice.tsx';
import { Loading } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { titleOf } from '../collections/label.ts';
import { useReadMarks } from '../forms/use-read-marks.ts';
import { Entries, Entry } from './entry.tsx';

const SHOWN = 6;

/** The latest submissions to all forms. */
export function Submissions({ forms }: { forms: Collection[] }): ReactNode {
  const { isNew } = useReadMarks();
  const inboxes = useQueries({
    queries: forms.map(({ name }) => ({
      queryKey: ['latest submissions', name],
      queryFn: () => call('GET /records', { collection: name, order: { _id: -1 }, max: SHOWN }),
      refetchInterval: 30_000,
    })),
  });
  const latest = forms
    .flatMap((form, index) => inboxes[index]?.data?.records.map((record) => ({ form, record })) ?? [])
    .sort((a, b) => b.record._created.localeCompare(a.record._created))
    .slice(0, SHOWN);

  return (
    <Card title="Form submissions">
      <ErrorNotice error={inboxes.find(({ error }) => error)?.error ?? null} />
      {inboxes.some(({ isLoading }) => isLoading) ? (
        <Loading />
      ) : (
        <Entries whenEmpty="Nobody has sent anything yet.">
          {latest.map(({ form, record }) => (
            <Entry
              key={`${form.name}/${record._id}`}
              title={titleOf(form, record)}
              href={href(`/forms/${form.name}`, { post: record._id })}
              about={`${form.label} · Received ${formatDate(record._created)}`}
              badge={isNew(record._id) && <Badge tone="accent">New</Badge>}
            />
          ))}
        </Entries>
      )}
    </Card>
  );
}
