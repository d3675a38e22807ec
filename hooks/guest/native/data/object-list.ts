import type { CloudObject } from './object.ts';

export type ObjectList = CloudObject[] & { fetch(): Promise<ObjectList> };

/** An array that also has the methods of a Backbone collection. They are hidden, so it prints as an array. */
export function objectList(load: () => Promise<CloudObject[]>): ObjectList {
  const list = [] as unknown as ObjectList;
  const members = {
    models: list,
    async fetch(): Promise<ObjectList> {
      const objects = await load();
      list.length = 0;
      for (const object of objects) list.push(object);
      return list;
    },
    get: (id: string) => list.find((object) => object.id === id),
    pluck: (field: string) => list.map((object) => object.get(field)),
    first: (count?: number) => (count === undefined ? list[0] : list.slice(0, count)),
    last: (count?: number) => (count === undefined ? list.at(-1) : list.slice(-count)),
    each: (visit: (object: CloudObject, index: number) => unknown) => list.forEach(visit),
    size: () => list.length,
    isEmpty: () => list.length === 0,
    toJSON: () => list.map((object) => object.toJSON()),
  };
  for (const [name, value] of Object.entries(members)) Object.defineProperty(list, name, { value });
  return list;
}
