import type { ReactNode } from 'react';
import type { FormField } from '../../../../data/collections/labels.ts';
import { isJsonObject, type Json } from '../../../../data/json.ts';
import { useCollection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { idsOf } from '../label.ts';
import { RecordThumbnail } from '../record-thumbnail.tsx';
import { useChosenRecords } from './controls/use-chosen-records.ts';
import type { NestedFields } from './form-context.ts';
import { isBlank, itemFieldsOf, looksLikeId, own } from './values.ts';

const MAX_PARTS = 3;
const MAX_PART_LENGTH = 400;

/** What a collapsed block shows of itself: its first image, and its first few values. */
export function Summary({ fields, value }: NestedFields): ReactNode {
  const filled = filledFields({ fields, value });
  const [imageField, image = null] = filled.find(([field]) => fieldTypeOf(field).holdsImages) ?? [];
  const parts = filled.flatMap(([field, member]): ReactNode[] => {
    const { holdsFiles, holdsRecords, format } = fieldTypeOf(field);
    if (holdsRecords) return [<Titles collection={field?.collection ?? ''} ids={idsOf(member)} />];
    const texts = [member].flat().flatMap((each): (string | number)[] => {
      if (typeof each === 'string') return looksLikeId(each) ? [] : [each.slice(0, MAX_PART_LENGTH)];
      return typeof each === 'number' ? [each] : [];
    });
    return holdsFiles || texts.length === 0 ? [] : [texts.map((text) => format?.(text) ?? text).join(', ')];
  });
  return (
    <span className="repeat-summary">
      {imageField && <RecordThumbnail collection={{ fields: { image: imageField } }} record={{ image }} />}
      <span className="clipped muted">
        {parts.slice(0, MAX_PARTS).map((part, index) => (
          <span key={index}>{part}</span>
        ))}
      </span>
    </span>
  );
}

/** The values of an object, with those of its groups and blocks in their place. */
function filledFields({ fields, value }: NestedFields): [FormField | undefined, Json][] {
  return Object.keys({ ...fields, ...value }).flatMap((name): [FormField | undefined, Json][] => {
    const [field, member = null] = [own(fields, name), own(value, name)];
    if (isBlank(member) || (!field && name.startsWith('_'))) return [];
    if (!fieldTypeOf(field).nests) return [[field, member]];
    return [member]
      .flat()
      .filter(isJsonObject)
      .slice(0, MAX_PARTS)
      .flatMap((item) => filledFields({ fields: itemFieldsOf(field, item) ?? {}, value: item }));
  });
}

function Titles({ collection, ids }: { collection: string; ids: string[] }): ReactNode {
  const shown = ids.slice(0, MAX_PARTS);
  const chosen = useChosenRecords(useCollection(collection), shown);
  return shown.map((id) => chosen(id).title).join(', ');
}
