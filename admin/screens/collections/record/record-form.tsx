import { useState, type ReactNode } from 'react';
import type { Field } from '../../../../data/collections/definition.ts';
import { ApiError } from '../../../api/client.ts';
import { Form } from '../../../ui/form.tsx';
import type { Collection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { Children } from './children.tsx';
import { FieldControl } from './controls/field-control.tsx';
import type { RecordEdit } from './use-record-edit.ts';

interface Props {
  collection: Collection;
  id: string;
  edit: Pick<RecordEdit, 'value' | 'set' | 'error' | 'save'>;
  /** The values can be looked at, but not changed. */
  isReadOnly?: boolean;
}

export function RecordForm({ collection, id, edit, isReadOnly }: Props): ReactNode {
  const { fields, brokenFields = {} } = edit.value;
  const problems = edit.error instanceof ApiError ? edit.error.list : [];
  // A field that is emptied keeps its control.
  const [first] = useState(fields);
  const names = Object.keys({ ...collection.fields, ...first, ...fields });

  function controlFor(name: string, field: Field = {}): ReactNode {
    if (fieldTypeOf(field).hasChildren) {
      const parent = { collection: collection.name, id, field: name };
      return <Children parent={parent} collection={field.collection ?? name} />;
    }
    return (
      <FieldControl
        label={name}
        field={field}
        isPrivate={collection.isForm}
        value={own(fields, name)}
        error={problems.find((problem) => problem.field === name)?.message[0]}
        onChange={(value) =>
          edit.set({
            fields: setting(fields, name, value) ?? {},
            brokenFields: setting(brokenFields, name, undefined),
          })
        }
        broken={own(brokenFields, name)}
        onBroken={(text) => edit.set({ fields, brokenFields: setting(brokenFields, name, text) })}
      />
    );
  }

  return (
    <Form noValidate onSubmit={() => !isReadOnly && !edit.value.brokenFields && edit.save()}>
      {names.length === 0 && (
        <p className="muted">This collection declares no fields. Write the record as JSON.</p>
      )}
      {names.map((name) => (
        <fieldset key={name} className="stack" data-field={name} disabled={isReadOnly}>
          {controlFor(name, own(collection.fields, name))}
        </fieldset>
      ))}
      <button hidden />
    </Form>
  );
}

function own<T>(members: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(members, name) ? members[name] : undefined;
}

/** Sets one key, or removes it if the value is undefined. Returns undefined when no key is left. */
function setting<T>(
  members: Record<string, T>,
  name: string,
  value: T | undefined,
): Record<string, T> | undefined {
  const kept = Object.entries({ ...members, [name]: value }).filter(
    (pair): pair is [string, T] => pair[1] !== undefined,
  );
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}
