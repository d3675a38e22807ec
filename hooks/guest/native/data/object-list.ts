import type { CloudObject } from './object.ts';

type ObjectList = Pagehook.EntryList<string>;

/** An array that also has the methods of a Backbone collection. They are hidden, so it prints as an array. */
export function objectList(load: () => Promise<CloudObject[]>): ObjectList {
  const list = [] as unknown as ObjectList;

  function first(count: number): Pagehook.Entry[];
  function first(): Pagehook.Entry | undefined;
  function first(count?: number): Pagehook.Entry[] | Pagehook.Entry | undefined {
    return count === undefined ? list[0] : list.slice(0, count);
  }

  function last(count: number): Pagehook.Entry[];
  function last(): Pagehook.Entry | undefined;
  function last(count?: number): Pagehook.Entry[] | Pagehook.Entry | undefined {
    return count === undefined ? list.at(-1) : list.slice(-count);
  }

  const members: Omit<ObjectList, keyof unknown[]> = {
    models: list,
    async fetch(): Promise<ObjectList> {
      const objects = await load();
      list.length = 0;
      for (const object of objects) list.push(object);
      return list;
    },
    get: (id: string) => list.find((object) => object.id === id),
    pluck: (field: string) => list.map((object): unknown => object.get(field)),
    first,
    last,
    each: (visit: (object: Pagehook.Entry, index: number) => unknown) => list.forEach(visit),
    size: () => list.length,
    isEmpty: () => list.length === 0,
    toJSON: () => list.map((object) => object.toJSON()),
  };
  for (const [name, value] of Object.entries(members)) Object.defineProperty(list, name, { value });
  return list;
}
