import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLatestCallback } from '../../../state/use-latest-callback.ts';
import { Button, IconButton } from '../../../ui/button.tsx';
import { TextField } from '../../../ui/fields.tsx';
import { SortableList } from '../../../ui/sortable-list.tsx';
import { useToast } from '../../../ui/toast.tsx';
import type { Named } from './draft.ts';

interface Props<Item> {
  noun: 'Field' | 'Block';
  /** The name of the field or block that holds the list. Undefined for the collection's own fields. */
  owner: string | undefined;
  items: Item[];
  /** A new item. */
  blank: Omit<Item, keyof Named>;
  onChange: (items: Item[]) => void;
  /** What follows the name on the item's line, and what stands below that line. */
  children: (item: Item, change: (changes: Partial<Item>) => void) => { line: ReactNode; below: ReactNode };
}

/** A list of fields, or of types of block, to add to, rename, reorder and remove from. */
export function NamedList<Item extends Named>(props: Props<Item>): ReactNode {
  const { noun, owner, items, blank, onChange, children } = props;
  const toast = useToast();
  const word = noun.toLowerCase();
  const nameOf = ({ name }: Item, index: number): string => name || `${word} ${index + 1}`;
  const insert = useLatestCallback((index: number, item: Item) => onChange(items.toSpliced(index, 0, item)));
  function remove(item: Item, index: number): void {
    onChange(items.toSpliced(index, 1));
    toast(`Removed ${nameOf(item, index)}`, 'good', () => insert(index, item));
  }

  return (
    <div>
      <SortableList
        label={owner === undefined ? `${noun}s` : `${noun}s of ${owner}`}
        items={items}
        keyOf={({ key }) => key}
        nameOf={nameOf}
        onReorder={onChange}
      >
        {(item, { handle, moveButtons }, index) => {
          const change = (changes: Partial<Item>): void =>
            onChange(items.with(index, { ...item, ...changes }));
          const { line, below } = children(item, change);
          return (
            <div className="field-row" role="group" aria-label={`${noun} ${item.name || index + 1}`}>
              <div className="row field-line">
                {handle}
                <TextField
                  label={`${noun} name`}
                  hidesLabel
                  placeholder="name"
                  className="code"
                  autoFocus={item.name === ''}
                  value={item.name}
                  onChange={(name) => onChange(items.with(index, { ...item, name }))}
                />
                {line}
                <div className="row tight">
                  {moveButtons}
                  <IconButton
                    label={`Remove ${nameOf(item, index)}`}
                    icon={Trash2}
                    onClick={() => remove(item, index)}
                  />
                </div>
              </div>
              {below}
            </div>
          );
        }}
      </SortableList>
      <Button
        icon={Plus}
        onClick={() => insert(items.length, { ...blank, key: String(Math.random()), name: '' } as Item)}
      >
        Add {word}
        {owner && ` to ${owner}`}
      </Button>
    </div>
  );
}
