import type { MarkupLanguage } from '../../../data/collections/fields/field-type.ts';
import { AppError } from '../../../data/errors.ts';
import { limitError, type Limits } from '../../../data/limits.ts';
import { createWorkers } from '../../../data/threads/workers.ts';
import type { Body } from '../content.ts';
import type { Conversion, convertBodies } from './convert.ts';

export interface Converter {
  convert: (bodies: Body[], language: MarkupLanguage) => Promise<Conversion[]>;
  close: () => Promise<void>;
}

/** A migration has a thread of its own, so that it takes none from the queries of the sites. */
export function createConverter(siteId: string, limits: Limits): Converter {
  const workers = createWorkers<{ convertBodies: typeof convertBodies }>({
    entry: '#dist/migrate-thread.js',
    heapMb: 128,
    threads: 1,
  });
  const tooSlow = (): Error => limitError(422, 'Converting it', 'parseMs', limits);
  const options = { owner: siteId, timeoutMs: limits.parseMs, tooSlow };

  async function convert(bodies: Body[], language: MarkupLanguage): Promise<Conversion[]> {
    try {
      return await workers.run('convertBodies', { bodies, language }, options);
    } catch (error) {
      if (!(error instanceof AppError) || error.status >= 500) throw error;
      if (bodies.length === 1) return [{ failure: error.message }];
      // One body took too much time or memory, and the others must not fail with it.
      const conversions: Conversion[] = [];
      for (const body of bodies) conversions.push(...(await convert([body], language)));
      return conversions;
    }
  }
  return { convert, close: workers.close };
}
