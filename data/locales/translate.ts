import { languageOf, type Locales } from './locales.ts';

/** One language's strings, by dotted key. A plural form is a key too, such as `cart.items.one`. */
type Messages = ReadonlyMap<string, string>;

/** The strings of every language that has a file. It is plain data, so it can be sent to a thread. */
export type Catalog = ReadonlyMap<string, Messages>;

export type Values = Readonly<Record<string, string | number | undefined>>;

/** Gives the string of a key with its values filled in, as plain text. `english` is a built-in text for that key. */
type Translate = (key: string, values?: Values, english?: string) => string | undefined;

const PLACEHOLDER = /\{\{\s*([\p{L}\p{N}_-]+)\s*\}\}|\{([\p{L}\p{N}_-]+)\}/gu;

/** A string that `pt-BR` lacks is looked for in `pt`, and then in the default language. An empty one is missing. */
export function createTranslator(catalog: Catalog, locales: Locales, locale: string): Translate {
  const chain = [...new Set([locale, locales[0]].flatMap((code) => [code, languageOf(code)]))];
  const rules = new Map<string, Intl.PluralRules>();

  function textIn(code: string, key: string, count: number): string | undefined {
    const messages = catalog.get(code);
    if (!messages) return undefined;
    const keys = [key, `${key}.other`];
    if (Number.isFinite(count)) {
      const plurals = rules.get(code) ?? new Intl.PluralRules([code, 'en']);
      rules.set(code, plurals);
      keys.unshift(...(count === 0 ? [`${key}.zero`] : []), `${key}.${plurals.select(count)}`);
    }
    return keys.map((each) => messages.get(each)).find(Boolean);
  }

  return (key, values = {}, english) => {
    const count = values.count === '' ? NaN : Number(values.count);
    for (const code of chain) {
      // An English visitor is better served by the built-in text than by the default language's.
      const text = textIn(code, key, count) ?? (code === 'en' ? english : undefined);
      if (text !== undefined) return fillPlaceholders(text, values);
    }
    return english === undefined ? undefined : fillPlaceholders(english, values);
  };
}

/** A placeholder that is given no value stays as it is written. */
function fillPlaceholders(text: string, values: Values): string {
  return text.replace(PLACEHOLDER, (written, double?: string, single?: string) => {
    const name = double ?? single ?? '';
    return Object.hasOwn(values, name) ? String(values[name] ?? '') : written;
  });
}
