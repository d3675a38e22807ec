import * as z from 'zod';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { languageOf, resolveLocales, type DeclaredLocales } from '../../data/locales/locales.ts';
import { localeOfStringsPath } from '../../data/locales/strings.ts';
import type { StoredDocumentKind } from '../site-folder/document-kind.ts';
import { parseShapedFile } from '../site-folder/json-files.ts';

const MAX_DEPTH = 10;

const stringsSchema = z
  .custom<JsonObject>(isJsonObject, 'The file must hold an object, such as {"hello": "Bonjour"}')
  .superRefine((tree, context) => {
    const keys = new Set<string>();
    function check(holder: JsonObject, parents: string[]): void {
      for (const [name, value] of Object.entries(holder)) {
        const path = [...parents, name];
        const refuse = (message: string): void => context.addIssue({ code: 'custom', path, message });
        if (isJsonObject(value)) {
          if (path.length < MAX_DEPTH) check(value, path);
          else refuse(`Strings nest at most ${MAX_DEPTH} deep`);
        } else if (typeof value !== 'string') refuse('Must be text in quotes, or an object of texts');
        else if (keys.has(path.join('.')))
          refuse('This key is written twice, with dots and nested. Keep one');
        else keys.add(path.join('.'));
      }
    }
    check(tree, []);
  });

/** `locales/LANG.json` */
export const stringsFile: StoredDocumentKind = {
  part: 'locales',
  matches: (path) => localeOfStringsPath(path) !== undefined,
  empty: '{}',
  recognizes({ path, value, settings }) {
    const declared = (settings ?? { locale: 'en' }) as unknown as DeclaredLocales;
    const code = localeOfStringsPath(path);
    const isUsed = resolveLocales(declared).locales.some(
      (locale) => code === locale || code === languageOf(locale),
    );
    const isValid = stringsSchema.safeParse(value).success;
    // A site that lists no languages may keep this folder for a tool of its own.
    return declared.locales ? isUsed || isValid : isUsed && isValid;
  },
  isDeclaredIn: (settings) => settings?.locales !== undefined,
  whyIgnored: 'the "locales" of site.json do not list its language',
  parse: (path, bytes) => parseShapedFile(stringsSchema, bytes, path),
};
