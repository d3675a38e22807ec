import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { languageOf } from '../../../data/locales/locales.ts';
import { PLURAL_FORMS, withStrings } from '../../../data/locales/strings-tree.ts';
import { stringsPath, type Strings } from '../../../data/locales/strings.ts';
import { listEditableTexts } from '../../locales/editable-texts.ts';
import { combineEdits, type SiteEdit } from '../../sites/editor.ts';
import { savingDocument } from '../../sites/save-document.ts';
import { siteRoute, type AdminCall } from '../route.ts';
import { staleError, versionOf } from '../versions.ts';

const MAX_TEXT_LENGTH = 10_000;

const changeSchema = z.object({
  locale: z.string(),
  key: z.string(),
  /** The text that the editor saw, or nothing. */
  from: z.string(),
  to: z.string().max(MAX_TEXT_LENGTH, `A text may have up to ${MAX_TEXT_LENGTH} characters`),
});

type Change = z.infer<typeof changeSchema>;

export const stringRoutes = {
  'GET /strings': siteRoute({
    needs: 'editor',
    async handle({ site, config: { locales } }) {
      const strings = await site.strings.current();
      const textsIn = (code: string): Record<string, string> =>
        Object.fromEntries(strings.catalog.get(code) ?? []);
      return {
        version: versionOfStrings(strings),
        texts: await listEditableTexts(site),
        /** `inherited` holds the strings of `pt`, which `pt-BR` falls back to. */
        languages: locales.map((code) => ({
          code,
          strings: textsIn(code),
          inherited: languageOf(code) === code ? {} : textsIn(languageOf(code)),
        })),
      };
    },
  }),

  /** Only the changed strings are sent, so two people conflict only if they change the same one. */
  'PATCH /strings': siteRoute({
    needs: 'editor',
    input: z.object({ version: z.string(), changes: z.array(changeSchema) }),
    async handle(call, { version, changes }) {
      await call.site.edit(call, () => planChanges(call, version, changes));
      return { version: versionOfStrings(await call.site.strings.current()) };
    },
  }),
};

async function planChanges({ site }: AdminCall, version: string, changes: Change[]): Promise<SiteEdit> {
  const { locales } = await site.config();
  const strings = await site.strings.current();
  const { files, catalog } = strings;
  const keys = new Set(
    (await listEditableTexts(site)).flatMap(({ key, isPlural }) =>
      isPlural ? [key, ...PLURAL_FORMS.map((form) => `${key}.${form}`)] : key,
    ),
  );
  const isStale = version !== versionOfStrings(strings);
  for (const { locale, key, from, to } of changes) {
    if (!locales.includes(locale)) throw new AppError(400, `The site no longer has the language ${locale}.`);
    if (!keys.has(key))
      throw new AppError(400, `The site no longer uses the text “${to || from}”. Undo that change.`);
    const present = catalog.get(locale)?.get(key) ?? '';
    if (isStale && present !== from && present !== to) throw staleError('A text');
  }

  const models = [...locales, ...files.keys()].map((code) => files.get(code) ?? {});
  return combineEdits(
    ...locales.flatMap((code) => {
      const texts = changes
        .filter(({ locale }) => locale === code)
        .map(({ key, to }): [string, string] => [key, to]);
      if (texts.length === 0) return [];
      return savingDocument(site, stringsPath(code), withStrings(files.get(code) ?? {}, texts, models));
    }),
  );
}

function versionOfStrings({ files }: Strings): string {
  return versionOf(JSON.stringify([...files]));
}
