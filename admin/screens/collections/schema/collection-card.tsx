import type { ReactNode } from 'react';
import { labelOf } from '../../../../data/text/label.ts';
import { Checkbox, Notes, SelectField, TextField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import type { DefinitionEdit } from './definition-screen.tsx';
import { lineFieldsOf, type Draft } from './draft.ts';

const EDITORS = [
  ['write', 'Can change records'],
  ['read', 'Can only look'],
  ['hide', 'Do not see it'],
] as const;
const EDITORS_SETTING = { write: undefined, read: 'read', hide: false } as const;

const SWITCHES = [
  ['drafts', 'Drafts', 'Changes wait as a draft until they are published.'],
  ['history', 'History of every write', 'REST and hooks keep versions too, as the admin always does.'],
  ['single', 'Single record', 'It opens straight in its form, as a home page or settings do.'],
  ['sortable', 'Sortable', 'Editors drag records into order, and pages list them in it.'],
  ['localized', 'Localized', 'Each record can be translated. Those that exist are in the default language.'],
] as const;

/** The settings of the collection as a whole. */
export function CollectionCard({ name, edit }: { name: string; edit: DefinitionEdit }): ReactNode {
  const { label = '', title = '', url = '', editors, drafts, fields } = edit.value;
  const change = (changes: Partial<Draft>): void => edit.set({ ...edit.value, ...changes });
  return (
    <Card title="Collection" about="How editors see it, and where its records live on the site.">
      <div className="columns pairs">
        <TextField
          label="Collection label"
          placeholder={labelOf(name)}
          value={label}
          onChange={(text) => change({ label: text || undefined })}
        />
        <SelectField
          label="Title field"
          hint="It names a record in lists, pickers and mails."
          options={[['', 'Automatic'], ...lineFieldsOf(fields)]}
          value={title}
          onChange={(text) => change({ title: text || undefined })}
        />
        <TextField
          label="URL of a record"
          className="code"
          placeholder={`/${name}/:slug`}
          hint="Each :field is filled in from the record."
          value={url}
          onChange={(text) => change({ url: text.trim() || undefined })}
        />
        <SelectField
          label="Editors"
          options={EDITORS}
          value={editors === false ? 'hide' : editors === 'read' ? 'read' : 'write'}
          onChange={(choice) => change({ editors: EDITORS_SETTING[choice] })}
        />
        {SWITCHES.map(([key, text, hint]) => {
          const isImplied = key === 'history' && drafts === true;
          return (
            <div key={key} className="field">
              <Checkbox
                label={text}
                disabled={isImplied}
                value={isImplied || edit.value[key] === true}
                onChange={(isOn) => change({ [key]: isOn || undefined })}
              />
              <Notes hint={isImplied ? 'Always on with drafts.' : hint} />
            </div>
          );
        })}
      </div>
    </Card>
  );
}
