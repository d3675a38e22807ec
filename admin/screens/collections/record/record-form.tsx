import type { ReactNode } from 'react';
import { ApiError } from '../../../api/client.ts';
import { useIsDeveloper } from '../../../shell/workspace.ts';
import type { Collection } from '../collection.ts';
import { RecordThumbnail } from '../record-thumbnail.tsx';
import { FieldSet } from './field-set.tsx';
import { RecordFormContext } from './form-context.ts';
import { Summary } from './summary.tsx';
import { useProblems } from './use-problems.ts';
import type { RecordEdit } from './use-record-edit.ts';
import { withMember } from './values.ts';

interface Props {
  collection: Collection;
  id: string;
  edit: RecordEdit;
  /** The values can be looked at, but not changed. */
  isReadOnly?: boolean;
}

/** It renders no `<form>`, because Enter in an input would submit it, and a save may change the live site. */
export function RecordForm({ collection, id, edit, isReadOnly }: Props): ReactNode {
  const { fields: record, brokenFields } = edit.value;
  const isDeveloper = useIsDeveloper();
  const refusal = edit.error instanceof ApiError ? edit.error.list : undefined;
  const problems = useProblems(refusal, record);

  function brokenWith(name: string, text: string | undefined): Record<string, string> | undefined {
    const texts = withMember(brokenFields, name, text);
    return Object.keys(texts).length > 0 ? texts : undefined;
  }
  const json = {
    brokenFields,
    onBroken: (name: string, text: string) =>
      edit.set({ fields: record, brokenFields: brokenWith(name, text) }),
  };

  return (
    <RecordFormContext
      value={{
        ...{ collection, id, record, refusal, problems },
        renderFields: (props) => <FieldSet {...props} />,
        renderSummary: (props) => <Summary {...props} />,
        renderThumbnail: (other, item) => <RecordThumbnail collection={other} record={item} />,
      }}
    >
      <div className="stack">
        {Object.keys({ ...collection.fields, ...record }).length === 0 && (
          <p className="muted">
            {isDeveloper
              ? 'This collection declares no fields. Write the record as JSON.'
              : 'There is nothing to fill in yet. Your developer can add fields here.'}
          </p>
        )}
        <FieldSet
          path=""
          fields={collection.fields}
          value={record}
          isReadOnly={isReadOnly}
          json={isDeveloper ? json : undefined}
          onChange={(fields, name) => edit.set({ fields, brokenFields: brokenWith(name, undefined) })}
        />
      </div>
    </RecordFormContext>
  );
}
