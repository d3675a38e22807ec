import type { ReactNode } from 'react';
import { isJsonObject } from '../../../data/json.ts';
import { useApi } from '../../api/hooks.ts';
import { Badge } from '../../ui/notice.tsx';
import { useCollection } from './collection.ts';
import type { CellProps } from './field-types/field-type.ts';
import { idsOf, titleOf } from './label.ts';

const MAX_NAMED = 100;

/** The titles of the records in a lookup. A list gives them expanded, and a draft or a submission gives their ids. */
export function LookupCell({ values, field }: CellProps): ReactNode {
  const target = useCollection(field?.collection);
  const ids = idsOf(values).slice(0, MAX_NAMED);
  const found = useApi(
    'GET /records',
    { collection: target?.name ?? '', query: { _id: { $in: ids } }, max: MAX_NAMED },
    { enabled: target !== undefined && ids.length > 0 },
  );
  return (
    <span className="row tight">
      {values.slice(0, MAX_NAMED).map((value, index) => {
        const record = isJsonObject(value) ? value : found.data?.records.find(({ _id }) => _id === value);
        return (
          <Badge key={index} tone={record ? 'accent' : 'neutral'}>
            {record ? titleOf(target, record) : found.isLoading ? '…' : 'Not available'}
          </Badge>
        );
      })}
    </span>
  );
}
