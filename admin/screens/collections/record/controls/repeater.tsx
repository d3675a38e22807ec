import { ChevronRight, Copy, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { isJsonObject, type JsonObject } from '../../../../../data/json.ts';
import { labelOf } from '../../../../../data/text/label.ts';
import { useLatestCallback } from '../../../../state/use-latest-callback.ts';
import { Button, IconButton } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { Badge, Notice } from '../../../../ui/notice.tsx';
import { SortableList } from '../../../../ui/sortable-list.tsx';
import { useToast } from '../../../../ui/toast.tsx';
import { focusField, focusItem } from '../focus-field.ts';
import { useRecordForm } from '../form-context.ts';
import { blockTypeOf, defaultsOf, isWithin, itemFieldsOf, own, type FormFields } from '../values.ts';
import { BlockMenu } from './block-menu.tsx';
import type { ControlProps } from './control.ts';
import { useRows, type Row } from './use-rows.ts';

/** A repeater with no more items than this begins with them open. */
const MAX_OPEN_ITEMS = 3;

/** An ordered list of objects: a group with `many`, or blocks, where each item's type chooses its fields. */
export function Repeater({
  label,
  field,
  path,
  value,
  error,
  hint,
  isReadOnly,
  onChange,
}: ControlProps): ReactNode {
  const { blocks, max = Infinity } = field;
  const { refusal, problems } = useRecordForm();
  const toast = useToast();
  const items = [value].flat().filter(isJsonObject);
  const { rows, setRows, setOpen, newRow } = useRows(
    items,
    onChange,
    !blocks && items.length <= MAX_OPEN_ITEMS,
  );
  const isFull = rows.length >= max;
  const isAnyOpen = rows.some(({ isOpen }) => isOpen);

  const [revealed, setRevealed] = useState<typeof refusal>();
  if (refusal !== revealed) {
    setRevealed(refusal);
    setOpen(
      ({ isOpen }, index) => isOpen || problems.some((each) => isWithin(each.field, `${path}.${index}`)),
    );
  }

  function headingOf({ item }: Row<JsonObject>, index: number): string {
    const type = blockTypeOf(item);
    return blocks ? (own(blocks, type)?.label ?? labelOf(type || 'block')) : `Item ${index + 1}`;
  }
  const nameOf = (row: Row<JsonObject>, index: number): string =>
    blocks ? `${headingOf(row, index)} (${index + 1} in ${label})` : `item ${index + 1} of ${label}`;

  const insert = useLatestCallback((index: number, item: JsonObject) => {
    setRows(rows.toSpliced(index, 0, newRow(item)));
    void focusField(`${path}.${Math.min(index, rows.length)}`);
  });
  function remove(row: Row<JsonObject>, index: number): void {
    setRows(rows.toSpliced(index, 1));
    void focusItem(path, Math.max(0, index - 1));
    toast(`Removed ${nameOf(row, index)}`, 'good', () => insert(index, row.item));
  }

  return (
    <FieldGroup {...{ label, error, hint }}>
      <SortableList
        label={label}
        className="repeater"
        items={rows}
        isDisabled={isReadOnly}
        keyOf={({ key }) => String(key)}
        nameOf={nameOf}
        onReorder={setRows}
      >
        {(row, { handle, moveButtons }, index) => {
          const [fields, name] = [itemFieldsOf(field, row.item), nameOf(row, index)];
          const actions = (
            <>
              {moveButtons}
              <IconButton
                label={`Duplicate ${name}`}
                icon={Copy}
                disabled={isFull || !fields}
                onClick={() => insert(index + 1, row.item)}
              />
              <IconButton label={`Remove ${name}`} icon={Trash2} onClick={() => remove(row, index)} />
            </>
          );
          return (
            <Item
              {...{ row, fields, handle, isReadOnly }}
              heading={headingOf(row, index)}
              path={`${path}.${index}`}
              actions={!isReadOnly && actions}
              onToggle={() => setOpen(({ key, isOpen }) => (key === row.key ? !isOpen : isOpen))}
              onChange={(item) => setRows(rows.with(index, { ...row, item }))}
            />
          );
        }}
      </SortableList>
      <div className="row">
        {isReadOnly ? (
          rows.length === 0 && <span className="muted">None</span>
        ) : blocks ? (
          <BlockMenu
            {...{ label, blocks }}
            isDisabled={isFull}
            onChoose={(type) => insert(rows.length, { _type: type, ...defaultsOf(blocks[type]?.fields) })}
          />
        ) : (
          <Button icon={Plus} disabled={isFull} onClick={() => insert(rows.length, defaultsOf(field.fields))}>
            Add to {label}
          </Button>
        )}
        {rows.length > 1 && (
          <Button className="button quiet at-end" onClick={() => setOpen(() => !isAnyOpen)}>
            {isAnyOpen ? 'Collapse all' : 'Expand all'}
          </Button>
        )}
      </div>
    </FieldGroup>
  );
}

interface ItemProps {
  row: Row<JsonObject>;
  /** Undefined for a block whose type has been removed. */
  fields: FormFields | undefined;
  heading: string;
  path: string;
  handle: ReactNode;
  actions: ReactNode;
  isReadOnly: boolean | undefined;
  onToggle: () => void;
  onChange: (item: JsonObject) => void;
}

function Item(props: ItemProps): ReactNode {
  const { row, fields, heading, path, handle, actions, isReadOnly, onToggle, onChange } = props;
  const { problems, renderFields, renderSummary } = useRecordForm();
  const { item, isOpen } = row;
  // Its controls are made when it first opens. They then stay, so that an upload can end while it is collapsed.
  const [wasOpen, setWasOpen] = useState(isOpen);
  if (isOpen && !wasOpen) setWasOpen(true);
  const inside = problems.filter((each) => isWithin(each.field, path));
  const error = inside.find((each) => !fields || [path, `${path}._type`].includes(each.field))?.message[0];
  const nested = { fields: fields ?? {}, value: item };

  return (
    <div className={inside.length > 0 ? 'repeat-item invalid' : 'repeat-item'} data-field={path}>
      <div className="repeat-head">
        {handle}
        <button type="button" className="repeat-toggle" aria-expanded={isOpen} onClick={onToggle}>
          <ChevronRight />
          <span className="repeat-text">
            <span className="repeat-heading">{heading}</span>
            {!fields && <Badge tone="warn">No longer in use</Badge>}
            {!isOpen &&
              (inside.length > 0 ? <Badge tone="danger">Needs attention</Badge> : renderSummary(nested))}
          </span>
        </button>
        <span className="repeat-actions">{actions}</span>
      </div>
      {wasOpen && (
        <div className="repeat-body stack" hidden={!isOpen}>
          {error && <p className="note error">{error}</p>}
          {!fields && (
            <Notice tone="warn">
              This kind of block is no longer in use. It is kept as it is, and you can move or remove it.
            </Notice>
          )}
          {renderFields({ ...nested, path, isReadOnly: isReadOnly === true || !fields, onChange })}
          {fields && Object.keys(fields).length === 0 && (
            <p className="muted">There is nothing to fill in.</p>
          )}
        </div>
      )}
    </div>
  );
}
