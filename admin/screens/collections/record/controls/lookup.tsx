import { Check, Search, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { labelOf } from '../../../../../data/text/label.ts';
import { useApi } from '../../../../api/hooks.ts';
import { Button, IconButton } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { formatDate } from '../../../../ui/format.ts';
import { SortableList } from '../../../../ui/sortable-list.tsx';
import { Loaded } from '../../../../ui/states.tsx';
import { useCollection, type Collection } from '../../collection.ts';
import { idsOf, titleOf } from '../../label.ts';
import { useOnePerGroup } from '../../translations/one-per-group.ts';
import { focusField } from '../focus-field.ts';
import { useRecordForm } from '../form-context.ts';
import type { ControlProps } from './control.ts';
import { Picker } from './picker.tsx';
import { useChosenRecords } from './use-chosen-records.ts';

const MAX_CHOICES = 30;

export function Lookup({
  label,
  field,
  path,
  value,
  error,
  hint,
  isReadOnly,
  onChange,
}: ControlProps): ReactNode {
  const { many, max = Infinity } = field;
  const { renderThumbnail } = useRecordForm();
  const collection = useCollection(field.collection);
  const [isChoosing, setIsChoosing] = useState(false);
  const ids = [...new Set(idsOf(value))];
  const chosen = useChosenRecords(collection, ids);
  const source = labelOf(field.collection ?? label, collection);
  const without = (id: string): string[] => ids.filter((other) => other !== id);

  function choose(id: string, aliases: string[]): void {
    const others = ids.filter((other) => !aliases.includes(other));
    if (many) return onChange(others.length < ids.length ? others : [...ids, id]);
    onChange([id]);
    setIsChoosing(false);
  }
  function remove(id: string): void {
    onChange(without(id));
    void focusField(path);
  }

  return (
    <FieldGroup {...{ label, error, hint }}>
      <SortableList
        label={label}
        className="chips"
        itemClassName="chip chosen-record"
        items={ids}
        isDisabled={isReadOnly}
        keyOf={String}
        nameOf={(id) => chosen(id).title}
        onReorder={(reordered) => onChange(reordered)}
      >
        {(id, { handle, moveButtons }) => {
          const { title, record } = chosen(id);
          return (
            <>
              {handle}
              {collection && renderThumbnail(collection, record)}
              <span className="grow clipped">{title}</span>
              {moveButtons}
              <IconButton label={`Remove ${title}`} icon={X} onClick={() => remove(id)} />
            </>
          );
        }}
      </SortableList>
      <div className="row">
        <Button icon={Search} data-main disabled={!collection} onClick={() => setIsChoosing(true)}>
          {many ? 'Add' : 'Choose'} from {source}
        </Button>
      </div>
      {isChoosing && collection && (
        <Picker
          title={`Choose from ${source}`}
          footer={
            many && (
              <Button variant="primary" onClick={() => setIsChoosing(false)}>
                Done
              </Button>
            )
          }
          onClose={() => setIsChoosing(false)}
        >
          {(search) => (
            <Choices
              {...{ collection, search, ids }}
              isFull={many === true && ids.length >= max}
              onChoose={choose}
            />
          )}
        </Picker>
      )}
    </FieldGroup>
  );
}

interface ChoicesProps {
  collection: Collection;
  search: string;
  /** Those that are chosen. */
  ids: string[];
  isFull: boolean;
  onChoose: (id: string, aliases: string[]) => void;
}

function Choices({ collection, search, ids, isFull, onChoose }: ChoicesProps): ReactNode {
  const { renderThumbnail, record: edited } = useRecordForm();
  // The search reads every language, and may find each thing once in each.
  const max = MAX_CHOICES * Math.min(collection.locales?.length ?? 1, 3);
  const found = useApi(
    'GET /records',
    { collection: collection.name, search, max },
    { keepsPreviousData: true },
  );
  const rows = useOnePerGroup(collection, found.data?.records ?? [], edited._locale).map((choice) => ({
    ...choice,
    title: titleOf(collection, choice.record),
    isChosen: choice.aliases.some((id) => ids.includes(id)),
  }));
  return (
    <Loaded query={found}>
      {({ records, hasMore }) => (
        <ul className="choices">
          {rows.map(({ id, aliases, title, record, isChosen }) => (
            <li key={id}>
              <button
                type="button"
                className="item"
                aria-pressed={isChosen}
                disabled={isFull && !isChosen}
                onClick={() => onChoose(id, aliases)}
              >
                {renderThumbnail(collection, record)}
                <span className="grow clipped">{title}</span>
                {/* Only their age tells two records of one title apart. */}
                {rows.some((row) => row.id !== id && row.title === title) && (
                  <span className="note">{formatDate(record._created)}</span>
                )}
                {isChosen && <Check />}
              </button>
            </li>
          ))}
          {records.length === 0 && <li className="note padded">Nothing was found.</li>}
          {hasMore && <li className="note padded">Search to find the others.</li>}
        </ul>
      )}
    </Loaded>
  );
}
