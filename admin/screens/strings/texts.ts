import type { Output } from '../../api/client.ts';

export type SavedStrings = Output<'GET /strings'>;
export type Text = SavedStrings['texts'][number];
export type Language = SavedStrings['languages'][number];

/** The unsaved changes, by language and key. */
export type Changes = Record<string, { locale: string; key: string; from: string; to: string }>;

/** One string of a text: the whole of it, or one of its plural forms. */
export interface Slot {
  key: string;
  /** For a plural form: some of the numbers that it is used for. */
  numbers?: string;
}

export const changeIdOf = (locale: string, key: string): string => `${locale} ${key}`;

export function stringAt(strings: Record<string, string>, key: string): string {
  return Object.hasOwn(strings, key) ? (strings[key] ?? '') : '';
}

const SAMPLES = [...Array.from({ length: 120 }, (_, number) => number), 1.5];
/** Some languages have a form for millions alone, which is shown only if it has been written. */
const MILLION = 1_000_000;
const SHOWN_NUMBERS = 3;

/** A plural text has a slot for each form that the language has. */
export function slotsOf({ key, isPlural }: Text, { code, strings }: Language): Slot[] {
  if (!isPlural) return [{ key }];
  const rules = new Intl.PluralRules([code, 'en']);
  const hasZero = stringAt(strings, `${key}.zero`) !== '';
  const forms = new Map<string, number[]>();
  for (const number of stringAt(strings, `${key}.many`) ? [...SAMPLES, MILLION] : SAMPLES) {
    const form = number === 0 && hasZero ? 'zero' : rules.select(number);
    forms.set(form, [...(forms.get(form) ?? []), number]);
  }
  // One string may serve every number, and then stands as the form for most of them.
  const other = Object.hasOwn(strings, key) ? key : `${key}.other`;
  return [...forms]
    .sort(([a], [b]) => Number(a === 'other') - Number(b === 'other'))
    .map(([form, numbers]) => ({
      key: form === 'other' ? other : `${key}.${form}`,
      numbers:
        numbers
          .slice(0, SHOWN_NUMBERS)
          .map((number) => number.toLocaleString('en'))
          .join(', ') + (numbers.length > SHOWN_NUMBERS ? '…' : ''),
    }));
}

/** What a language says for a text, whatever the number. Empty if it has nothing. */
export function wordingOf({ key, english }: Text, { code, strings, inherited }: Language): string {
  const own = [strings, inherited].flatMap((each) =>
    ['', '.other', '.many'].map((form) => stringAt(each, key + form)),
  );
  return own.find(Boolean) ?? (/^en\b/.test(code) ? english : undefined) ?? '';
}

export function placeholdersIn(text: string): string[] {
  return [...new Set([...text.matchAll(/\{\s*([\p{L}\p{N}_-]+)\s*\}/gu)].map(([, name]) => `{${name}}`))];
}
