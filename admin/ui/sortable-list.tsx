import { AutoScroller, Cursor, Feedback, PointerSensor, PreventSelection, StyleInjector } from '@dnd-kit/dom';
import { arrayMove } from '@dnd-kit/helpers';
import { DragDropProvider } from '@dnd-kit/react';
import { isSortable, useSortable } from '@dnd-kit/react/sortable';
import { ArrowDown, ArrowUp, GripVertical } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { IconButton } from './button.tsx';
import { cspNonce } from './csp-nonce.ts';

/** An item places both of these wherever they suit it. They are null while there is nothing to reorder. */
interface Controls {
  handle: ReactNode;
  moveButtons: ReactNode;
}

interface Props<Item> {
  label: string;
  items: readonly Item[];
  /** Must stay the same when the item moves or is edited, so it cannot be the index. */
  keyOf: (item: Item) => string;
  /** Names the item for a screen reader, as in "Move Hamlet up". */
  nameOf: (item: Item, index: number) => string;
  /** Must show the new order at once, without waiting for the server. */
  onReorder: (items: Item[], move: { from: number; to: number }) => void;
  isDisabled?: boolean;
  className?: string;
  itemClassName?: string;
  children: (item: Item, controls: Controls, index: number) => ReactNode;
}

const SENSORS = [PointerSensor];

/** A list that is reordered by dragging a handle with a mouse or a finger, or by its move buttons. */
export function SortableList<Item>(props: Props<Item>): ReactNode {
  const { label, items, keyOf, nameOf, onReorder, isDisabled, className, itemClassName, children } = props;
  const [announcement, setAnnouncement] = useState('');
  const [plugins] = useState(() => [
    StyleInjector.configure({ nonce: cspNonce() }),
    AutoScroller,
    Cursor,
    Feedback,
    PreventSelection,
  ]);

  function move(from: number, to: number): void {
    const item = items[from];
    if (item === undefined || from === to || to < 0 || to >= items.length) return;
    onReorder(arrayMove([...items], from, to), { from, to });
    setAnnouncement(`Moved ${nameOf(item, from)} to position ${to + 1} of ${items.length}.`);
  }

  if (items.length === 0) return null;
  return (
    <DragDropProvider
      plugins={plugins}
      sensors={SENSORS}
      onDragEnd={({ canceled, operation: { source } }) => {
        if (!canceled && isSortable(source)) move(source.initialIndex, source.index);
      }}
    >
      <ol className={className} aria-label={label}>
        {items.map((item, index) => (
          <SortableItem
            key={keyOf(item)}
            id={keyOf(item)}
            name={nameOf(item, index)}
            index={index}
            isLast={index === items.length - 1}
            isDisabled={isDisabled === true || items.length === 1}
            className={itemClassName}
            onMove={(to) => move(index, to)}
          >
            {(controls) => children(item, controls, index)}
          </SortableItem>
        ))}
      </ol>
      <p className="visually-hidden" aria-live="polite">
        {announcement}
      </p>
    </DragDropProvider>
  );
}

interface ItemProps {
  id: string;
  name: string;
  index: number;
  isLast: boolean;
  isDisabled: boolean;
  className: string | undefined;
  onMove: (to: number) => void;
  children: (controls: Controls) => ReactNode;
}

function SortableItem(props: ItemProps): ReactNode {
  const { id, name, index, isLast, isDisabled, className, onMove, children } = props;
  const { ref, handleRef } = useSortable({ id, index, disabled: isDisabled });
  const handle = (
    <span ref={handleRef} className="drag-handle" title="Drag to reorder" aria-hidden>
      <GripVertical />
    </span>
  );
  // A button that became `disabled` as its item reached the end would lose the focus.
  const moveButtons = (
    <>
      <IconButton
        label={`Move ${name} up`}
        icon={ArrowUp}
        aria-disabled={index === 0}
        onClick={() => onMove(index - 1)}
      />
      <IconButton
        label={`Move ${name} down`}
        icon={ArrowDown}
        aria-disabled={isLast}
        onClick={() => onMove(index + 1)}
      />
    </>
  );
  return (
    <li ref={ref} className={className}>
      {children(isDisabled ? { handle: null, moveButtons: null } : { handle, moveButtons })}
    </li>
  );
}
