import type { ReactNode } from 'react';
import { labelOf } from '../../../data/text/label.ts';
import { SelectField } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { fieldTypeOf } from './field-types/registry.ts';
import type { DefinitionEdit } from './schema/definition-screen.tsx';
import type { DraftField } from './schema/draft.ts';

const WEIGHTS: [string, string][] = [
  ['', 'Not searched'],
  ['1', 'Searched'],
  ['2', 'Counts twice'],
  ['3', 'Counts 3 times'],
  ['5', 'Counts 5 times'],
  ['10', 'Counts 10 times'],
];

/** Edits a definition's `search`. */
export function SearchCard({ edit }: { edit: DefinitionEdit }): ReactNode {
  const { fields, search = {} } = edit.value;
  const weights = new Map(Object.entries(search));
  const offered = new Map(fields.filter(holdsText).map(({ name, settings }) => [name.trim(), settings]));
  // A path into a group is listed too, and so is a field that has gone, so that it can be taken out.
  const names = [...new Set([...offered.keys(), ...weights.keys()])];

  function setWeight(name: string, weight: string): void {
    if (weight === '') weights.delete(name);
    else weights.set(name, Number(weight));
    edit.set({ ...edit.value, search: weights.size > 0 ? Object.fromEntries(weights) : undefined });
  }

  return (
    <Card title="Search" about="The fields that full-text search reads, and how much a match in each counts.">
      {names.length === 0 && <p className="note">Add a field that holds text, and it can be searched.</p>}
      <div className="columns pairs">
        {names.map((name) => {
          const weight = String(weights.get(name) ?? '');
          const isListed = WEIGHTS.some(([value]) => value === weight);
          const isGone =
            fields.length > 0 &&
            !fields.some((field) => [field.name.trim(), field.savedName].includes(name.split('.')[0]));
          return (
            <SelectField
              key={name}
              label={`Search in ${labelOf(name, offered.get(name))}`}
              error={isGone ? 'There is no such field any more. Choose “Not searched”.' : undefined}
              options={isListed ? WEIGHTS : [...WEIGHTS, [weight, `Counts ${weight} times`]]}
              value={weight}
              onChange={(chosen) => setWeight(name, chosen)}
            />
          );
        })}
      </div>
    </Card>
  );
}

function holdsText({ name, settings }: DraftField): boolean {
  const { measures, nests, isSecret, settings: offered } = fieldTypeOf(settings);
  const isText =
    measures === 'text' || measures === 'html' || nests !== undefined || offered.includes('options');
  return isText && !isSecret && !settings.hidden && name.trim() !== '';
}
