import { Search, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useApi } from '../../../../api/hooks.ts';
import { Button, IconButton } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { formatDate } from '../../../../ui/format.ts';
import { Loaded } from '../../../../ui/states.tsx';
import { idsOf, labelOf } from '../../label.ts';
import type { ControlProps } from './control.ts';
import { Picker } from './picker.tsx';

const MAX_NAMED = 100;

export function Lookup({ label, field, value, error, onChange }: ControlProps): ReactNode {
  const { collection = label, many } = field;
  const [isChoosing, setIsChoosing] = useState(false);
  const ids = idsOf(value);
  const query = { _id: { $in: ids.slice(0, MAX_NAMED) } };
  const chosen = useApi(
    'GET /records',
    { collection, query, max: MAX_NAMED },
    { enabled: ids.length > 0, keepsPreviousData: true },
  );

  function choose(id: string): void {
    onChange(many ? [...new Set([...ids, id])] : [id]);
    setIsChoosing(false);
  }

  return (
    <FieldGroup label={label} error={error}>
      <ul className="chips">
        {ids.map((id) => {
          const name = labelOf(chosen.data?.records.find(({ _id }) => _id === id) ?? { _id: id });
          return (
            <li key={id} className="chip">
              <span className="grow clipped">{name}</span>
              <IconButton
                label={`Remove ${name}`}
                icon={X}
                onClick={() => onChange(ids.filter((other) => other !== id))}
              />
            </li>
          );
        })}
      </ul>
      <div className="row">
        <Button icon={Search} onClick={() => setIsChoosing(true)}>
          {many ? 'Add' : 'Choose'} from {collection}
        </Button>
      </div>
      {isChoosing && (
        <Picker title={`Choose from ${collection}`} onClose={() => setIsChoosing(false)}>
          {(search) => <Choices collection={collection} search={search} onChoose={choose} />}
        </Picker>
      )}
    </FieldGroup>
  );
}

function Choices({
  onChoose,
  ...view
}: {
  collection: string;
  search: string;
  onChoose: (id: string) => void;
}): ReactNode {
  return (
    <Loaded query={useApi('GET /records', { ...view, max: 12 }, { keepsPreviousData: true })}>
      {({ records, hasMore }) => (
        <ul className="choices">
          {records.map((record) => (
            <li key={record._id}>
              <button type="button" className="item" onClick={() => onChoose(record._id)}>
                <span className="grow clipped">{labelOf(record)}</span>
                <span className="note">{formatDate(record._created)}</span>
              </button>
            </li>
          ))}
          {records.length === 0 && <li className="note padded">No record was found.</li>}
          {hasMore && <li className="note padded">Search to find the others.</li>}
        </ul>
      )}
    </Loaded>
  );
}
