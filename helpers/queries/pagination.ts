import type { Render } from '../kit/rendering.ts';
import { PRINTS_AS } from '../kit/values.ts';

interface Neighbour {
  skip: number;
  page: number;
}

/** The result of `"as": "page"`. It holds nothing of the request, so that it can be shared. */
export interface Paged {
  data: object[];
  totals: { total: number; count: number; skip: number; max: number };
  next: Neighbour | null;
  previous: Neighbour | null;
}

export function pageOf(data: object[], { total, skip, max }: Omit<Paged['totals'], 'count'>): Paged {
  const neighbourAt = (start: number): Neighbour => ({ skip: start, page: Math.floor(start / max) + 1 });
  return {
    data,
    totals: { total, count: data.length, skip, max },
    next: max > 0 && skip + max < total ? neighbourAt(skip + max) : null,
    previous: max > 0 && skip > 0 ? neighbourAt(Math.max(0, skip - max)) : null,
  };
}

/** Gives `next` and `previous` a `url`, which they also print as: this request's query string with a different `skip`. */
export function withLinks(paged: Paged, render: Render): Paged {
  const { next, previous } = paged;
  return { ...paged, next: next && linkTo(next, render), previous: previous && linkTo(previous, render) };
}

/** The URL is made only when it is read, because the page then depends on the parameters that it repeats. */
function linkTo(neighbour: Neighbour, render: Render): Neighbour {
  return new Proxy(
    { url: '', ...neighbour, [PRINTS_AS]: '' },
    {
      get: (target, name): unknown =>
        name === 'url' || name === PRINTS_AS ? urlOf(neighbour, render) : Reflect.get(target, name),
    },
  );
}

function urlOf({ skip }: Neighbour, { linkParameters }: Render): string {
  const parameters = Object.entries({ ...linkParameters(), skip: String(skip) }).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  return `?${new URLSearchParams(parameters).toString()}`;
}
