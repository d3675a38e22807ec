import { useState } from 'react';

/** An item of a list, with what the form knows about it. The stored item has no room for these. */
export interface Row<Item> {
  key: number;
  item: Item;
  isOpen: boolean;
}

interface Rows<Item> {
  rows: Row<Item>[];
  /** Rows that are added, removed, moved or edited. */
  setRows: (rows: Row<Item>[]) => void;
  /** Opens and collapses rows, which does not change the value. */
  setOpen: (isOpen: (row: Row<Item>, index: number) => boolean) => void;
  newRow: (item: Item) => Row<Item>;
}

/** Gives each item a key that follows it as it moves, so that its controls keep their state and the focus. */
export function useRows<Item>(
  items: Item[],
  onChange: (items: Item[]) => void,
  startsOpen = false,
): Rows<Item> {
  const [states, setStates] = useState<Omit<Row<Item>, 'item'>[]>([]);
  const nextKey = states.reduce((highest, { key }) => Math.max(highest, key + 1), 0);
  // Items that came from outside are matched by their position.
  const rows = items.map((item, index) => ({
    key: nextKey + index,
    isOpen: startsOpen,
    ...states[index],
    item,
  }));
  if (states.length !== rows.length) setStates(rows);
  return {
    rows,
    setRows(changed) {
      setStates(changed);
      onChange(changed.map(({ item }) => item));
    },
    setOpen: (isOpen) => setStates(rows.map((row, index) => ({ ...row, isOpen: isOpen(row, index) }))),
    newRow: (item) => ({ key: nextKey, item, isOpen: true }),
  };
}
