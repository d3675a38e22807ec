import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { ApiError } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { ErrorNotice, Notice } from '../../ui/notice.tsx';
import type { Collection } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { fieldLabelOf, titleOf } from '../collections/label.ts';

interface Props {
  collection: Collection;
  record: StoredRecord;
  error: Error;
}

/** Says why a record stays in the trash. For a clash, it links to the record that has taken the unique value. */
export function RestoreProblem({ collection, record, error }: Props): ReactNode {
  const list = error instanceof ApiError ? error.list : [];
  const field = list.find(({ message: [, code] }) => code === 'UNIQUE')?.field ?? '';
  const value = record[field];
  const [holder] =
    useApi(
      'GET /records',
      { collection: collection.name, query: { [field]: value ?? null }, max: 1 },
      { enabled: value !== undefined },
    ).data?.records ?? [];

  if (!holder) return <ErrorNotice error={error} />;
  return (
    <Notice tone="danger">
      It cannot be restored, because{' '}
      <Link href={recordHref(collection.name, holder._id, { field })}>{titleOf(collection, holder)}</Link> now
      has the same “{fieldLabelOf(collection, field)}”. Change it there, and then restore this one.
    </Notice>
  );
}
