import type { ReactNode } from 'react';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { formatDate } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';
import type { Collection } from '../collections/collection.ts';
import { fieldTypeOf } from '../collections/field-types/registry.ts';
import { titleOf } from '../collections/label.ts';

/** The title is probably the sender, and the longest other text the message. */
export function Summary({
  form,
  record,
  isNew,
}: {
  form: Collection;
  record: StoredRecord;
  isNew?: boolean;
}): ReactNode {
  const title = titleOf(form, record);
  const texts = Object.entries(record).flatMap(([name, value]) => {
    const isPlain = !name.startsWith('_') && !fieldTypeOf(form.fields[name]).format;
    return isPlain && typeof value === 'string' && value !== title ? [value] : [];
  });
  return (
    <>
      <span className="row tight">
        <strong className="grow clipped">{title}</strong>
        {isNew && <Badge tone="accent">New</Badge>}
        <span className="note">{formatDate(record._created)}</span>
      </span>
      <span className="muted clipped">{texts.sort((a, b) => b.length - a.length)[0]}</span>
    </>
  );
}
