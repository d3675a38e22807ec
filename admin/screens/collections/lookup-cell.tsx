import type { ReactNode } from 'react';
import { isJsonObject } from '../../../data/json.ts';
import { Badge } from '../../ui/notice.tsx';
import { useCollection } from './collection.ts';
import type { CellProps } from './field-types/field-type.ts';
import { idsOf, titleOf } from './label.ts';
import { useChosenRecords } from './record/controls/use-chosen-records.ts';

/** The titles of the records in a lookup. A list gives them expanded, and a draft or a submission gives their ids. */
export function LookupCell({ values, field }: CellProps): ReactNode {
  const target = useCollection(field?.collection);
  const chosen = useChosenRecords(target, idsOf(values));
  return (
    <span className="row tight">
      {values.map((value, index) => (
        <Badge key={index} tone="accent">
          {isJsonObject(value) ? titleOf(target, value) : chosen(idsOf(value)[0] ?? '').title}
        </Badge>
      ))}
    </span>
  );
}
