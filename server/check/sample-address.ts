import { isJsonObject } from '../../data/json.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import type { Subject } from './subject.ts';
import { ORIGIN, visit } from './visits.ts';

const PARAMETER = /:([a-z_]\w*)/gi;

/**
 * Finds an address for a page such as `/blog/:slug` that nothing links to. A trial render, with each parameter's own
 * name as its value, shows which field each is compared with, and a record supplies the real values.
 */
export async function sampleAddressOf(page: Page, subject: Subject): Promise<URL | undefined> {
  const pathparams = Object.fromEntries(
    [...page.name.matchAll(PARAMETER)].map(([marker, name = '']) => [name, marker]),
  );
  const { queries } = await visit(subject, { page, pathparams }, new URL(ORIGIN));
  const values = new Map<unknown, string>();
  for (const { entry } of queries.filter(({ entry }) => subject.collections.has(entry.collection))) {
    const [record] = await subject.sampleOf(entry.collection);
    for (const [field, marker] of Object.entries(isJsonObject(entry.query) ? entry.query : {})) {
      const value = record?.[field];
      if (typeof value === 'string' && !values.has(marker)) values.set(marker, value);
    }
  }
  if (!Object.values(pathparams).every((marker) => values.has(marker))) return undefined;
  const path = addressOf(page.name).replace(PARAMETER, (marker) =>
    encodeURIComponent(values.get(marker) ?? ''),
  );
  return new URL(`${ORIGIN}/${path}`);
}
