import { createTranslator } from '../data/locales/translate.ts';
import { BadValue } from './kit/errors.ts';
import { htmlEscaper } from './kit/escapers.ts';
import { Output, runSized, type Helper } from './kit/helper.ts';
import { textOf } from './kit/values.ts';
import { sanitize } from './prose/sanitize.ts';

/**
 * `{{t "cart.items" count=3}}` gives a string from `locales/LANG.json`, in the request's language or in `locale`. The
 * other options fill its placeholders, and `count` chooses the plural form. A key that has no string gives itself.
 */
export const t: Helper = ({ args: [key], hash: { locale: asked, ...given }, use, position, pass }) => {
  if (key === undefined || key === null || key === '') return '';
  if (typeof key === 'object') throw new BadValue(key, 't takes the key of a string, such as "nav.home"');
  const { render, place, printing } = pass;
  const { locales } = render.config;
  const locale = locales.find((code) => code === textOf(asked)) ?? render.request.locale;
  const translate = render.once(`t ${locale}`, () => createTranslator(render.strings, locales, locale));
  const textWith = (escape: (value: unknown) => string): string | undefined =>
    translate(
      textOf(key),
      Object.fromEntries(Object.entries(given).map(([name, value]) => [name, escape(value)])),
    );

  const text = textWith(textOf) ?? textOf(key);
  if (use !== 'raw') return text;

  // Editors write strings, so triple braces let through only the HTML that cannot run.
  if (!position || !place.escaper.isMarkup) return new Output(place.escaper.escaped(text));
  const html = /[<&]/.test(text) ? textWith((value) => htmlEscaper.escaped(value)) : undefined;
  if (html === undefined) return new Output(position.value(text, printing));
  return new Output(
    position.markup(
      runSized(html.length, render, () => sanitize(html)),
      printing,
    ),
  );
};
