import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRoutes, routeKeyOf } from '../../pages/routes.ts';

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((parts) => parts.join(''));

test('any page names route any path to a page and its parameters, or to none', () => {
  const name = joined(['/', '/', 'a', '-', '.', ':id', ':__proto__', ':', '*', '%', 'é', '\n', '('], 4).map(
    (rest) => `/${rest}`,
  );
  const segment = joined(['a', 'a', '-', '.', ':', '/', '%', 'é', '\n', ''], 3);
  let withParameters = 0;

  const property = fc.property(
    fc.array(name),
    fc.array(segment, { minLength: 1, maxLength: 2 }),
    (names, segments) => {
      for (const given of names) expect(routeKeyOf(given)).toBeTypeOf('string');
      const pages = names.map((given) => ({
        name: given,
        path: '',
        type: '',
        public: true,
        source: '',
        frontMatter: '',
      }));
      const { page, pathparams = {} } = createRoutes(pages)(segments) ?? {};
      for (const [parameter, value] of Object.entries(pathparams)) {
        withParameters++;
        expect(page?.name).toContain(`:${parameter}`);
        expect(value).not.toBe('');
        expect(segments.some((text) => text.includes(value))).toBe(true);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(withParameters).toBeGreaterThan(100);
});
