import { Fragment, type ReactNode } from 'react';
import type { FormField } from '../../../data/collections/labels.ts';
import { isJsonObject, type Json, type JsonObject } from '../../../data/json.ts';
import { labelOf } from '../../../data/text/label.ts';
import { Cell } from '../collections/cell.tsx';
import { fieldTypeOf } from '../collections/field-types/registry.ts';
import { idsOf } from '../collections/label.ts';
import { FileChip } from '../media/file-chip.tsx';

interface Props {
  fields: Record<string, FormField> | undefined;
  values: JsonObject;
}

/** The terms and descriptions of a submission, in the order of the form's fields. */
export function Answers({ fields = {}, values }: Props): ReactNode {
  return [...new Set([...Object.keys(fields), ...Object.keys(values)])]
    .filter((name) => Object.hasOwn(values, name) && !name.startsWith('_'))
    .map((name) => (
      <Fragment key={name}>
        <dt className="eyebrow">{fields[name]?.label ?? labelOf(name)}</dt>
        <dd>
          <Answer field={fields[name]} value={values[name] ?? null} />
        </dd>
      </Fragment>
    ));
}

function Answer({ field, value }: { field: FormField | undefined; value: Json }): ReactNode {
  const members = [value].flat();
  if (members.length > 0 && members.every(isJsonObject)) {
    return members.map((member, index) => {
      const block = typeof member._type === 'string' ? field?.blocks?.[member._type] : undefined;
      return (
        <dl key={index}>
          <Answers fields={(block ?? field)?.fields} values={member} />
        </dl>
      );
    });
  }
  const files = fieldTypeOf(field).holdsFiles ? idsOf(value) : [];
  if (files.length === 0) return <Cell value={value} field={field} />;
  return (
    <ul className="chips">
      {files.map((id) => (
        <FileChip key={id} id={id} />
      ))}
    </ul>
  );
}
