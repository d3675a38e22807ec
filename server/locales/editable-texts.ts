// The strings as an editor sees them: one entry for each text, with its plural forms together.
import type { Collection } from '../../data/collections/definition.ts';
import { BUILT_IN_TEXTS } from '../../data/locales/built-in.ts';
import { PLURAL_FORMS } from '../../data/locales/strings-tree.ts';
import { formOptionsOf } from '../../data/pure/form-options.ts';
import { labelOf } from '../../data/text/label.ts';
import type { Site } from '../sites/site.ts';

interface EditableText {
  key: string;
  /** The heading that it is listed under. */
  group: string;
  label: string;
  isPlural: boolean;
  /** The wording that the server uses when no string replaces it. A page's text has none. */
  english?: string;
}

const BUILT_IN_GROUPS: Partial<Record<string, string>> = {
  field: 'Mistakes in a form',
  form: 'Forms',
  error: 'Error pages',
  signIn: 'Signing in',
  reset: 'A forgotten password',
};

/** A call of `t` with a literal key, and the rest of its arguments. */
const CALL = /[{(]~?\s*t\s+(?:"([^"\n]+)"|'([^'\n]+)')([^}]{0,500})/g;

/** The keys of every language's file, then those that only a page names, then the built-in ones. */
export async function listEditableTexts(site: Site): Promise<EditableText[]> {
  const { locales } = await site.config();
  const { catalog } = await site.strings.current();
  const pages = (await site.pages.current()).values();
  const written = [
    ...new Set([...locales, ...catalog.keys()].flatMap((code) => [...(catalog.get(code)?.keys() ?? [])])),
  ];
  const stems = pluralStems(written);
  const keys = new Set(written.map((key) => (stems.has(stemOf(key)) ? stemOf(key) : key)));
  for (const { source } of pages) {
    for (const [, double, single, rest = ''] of source.matchAll(CALL)) {
      const key = double ?? single ?? '';
      if (!keys.has(key) && /\bcount=/.test(rest)) stems.add(key);
      keys.add(key);
    }
  }

  const builtIn = Object.entries(BUILT_IN_TEXTS).map(([key, { label, english }]) => ({
    key,
    group: BUILT_IN_GROUPS[key.split('.')[1] ?? ''] ?? 'General',
    label,
    isPlural: stems.has(key) || english.includes('{count}'),
    english,
  }));
  const standard = [
    ...[...(await site.collections.catalog.current()).values()].flatMap(autoReplyTexts),
    ...builtIn,
  ];
  for (const { key } of standard) keys.delete(key);
  const own = [...keys]
    .filter((key) => !key.split('.').includes('__proto__'))
    .map((key) => ({ key, ...namesOf(key), isPlural: stems.has(key) }));
  return [...own, ...standard];
}

function autoReplyTexts(collection: Collection): EditableText[] {
  const { autoReply } = formOptionsOf(collection.form);
  if (!autoReply) return [];
  return (['subject', 'text'] as const).map((part) => ({
    key: `forms.${collection.name}.autoReply.${part}`,
    group: `Automatic reply: ${labelOf(collection.name, collection)}`,
    label: labelOf(part),
    isPlural: false,
    english: autoReply[part],
  }));
}

const stemOf = (key: string): string => key.slice(0, Math.max(0, key.lastIndexOf('.')));

/** The keys that have the form `other`, and nothing below them but plural forms. */
function pluralStems(keys: string[]): Set<string> {
  const stems = new Set(keys.filter((key) => key.endsWith('.other')).map(stemOf));
  for (const key of keys)
    if (!PLURAL_FORMS.includes(key.slice(key.lastIndexOf('.') + 1))) stems.delete(stemOf(key));
  return stems;
}

/** A key may also be a whole sentence, whose dots part nothing. */
function namesOf(key: string): Pick<EditableText, 'group' | 'label'> {
  if (/\s/.test(key)) return { group: 'General', label: key };
  const [first = '', ...rest] = key.split('.').map((name) => labelOf(name));
  return rest.length === 0 ? { group: 'General', label: first } : { group: first, label: rest.join(': ') };
}
