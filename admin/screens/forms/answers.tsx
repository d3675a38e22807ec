import { Fragment, type ReactNode } from 'react';
import type { FormField } from '../../../data/collections/labels.ts';
import { isJsonObject, type Json, type JsonObject } from '../../../data/json.ts';
import type { MediaRecord } from '../../../data/media/record.ts';
import { labelOf } from '../../../data/text/label.ts';
import { formatBytes } from '../../ui/format.ts';
import { Cell } from '../collections/cell.tsx';
import { fieldTypeOf } from '../collections/field-types/registry.ts';
import { idsOf } from '../collections/label.ts';
import { FileChip } from '../media/file-chip.tsx';

interface Props {
  fields: Record<string, FormField> | undefined;
  values: JsonObject;
  /** The files of spam, which are not in the media library and cannot be opened. */
  heldFiles?: MediaRecord[] | undefined;
}

/** The terms and descriptions of a submission, in the order of the form's fields. */
export function Answers({ fields = {}, values, heldFiles }: Props): ReactNode {
  return [...new Set([...Object.keys(fields), ...Object.keys(values)])]
    .filter((name) => Object.hasOwn(values, name) && !name.startsWith('_'))
    .map((name) => (
      <Fragment key={name}>
        <dt className="eyebrow">{fields[name]?.label ?? labelOf(name)}</dt>
        <dd>
          <Answer field={fields[name]} value={values[name] ?? null} heldFiles={heldFiles} />
        </dd>
      </Fragment>
    ));
}

function Answer({
  field,
  value,
  heldFiles,
}: Pick<Props, 'heldFiles'> & { field: FormField | undefined; value: Json }): ReactNode {
  const members = [value].flat();
  if (members.length > 0 && members.every(isJsonObject)) {
    return members.map((member, index) => {
      const block = typeof member._type === 'string' ? field?.blocks?.[member._type] : undefined;
      return (
        <dl key={index}>
          <Answers fields={(block ?? field)?.fields} values={member} heldFiles={heldFiles} />
        </dl>
      );
    });
  }
  const files = fieldTypeOf(field).holdsFiles ? idsOf(value) : [];
  if (files.length === 0) return <Cell value={value} field={field} />;
  return (
    <ul className="chips">
      {files.map((id) => {
        const held = heldFiles?.find(({ _id }) => _id === id);
        if (!held) return <FileChip key={id} id={id} />;
        return (
          <li key={id} className="chip">
            <span className="grow clipped">{held.origname}</span>
            <span className="note">{formatBytes(held.size)}</span>
          </li>
        );
      })}
    </ul>
  );
}
