import * as z from 'zod';
import type { Page, PageContent } from '../../../pages/page.ts';

export const pageNameSchema = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}]{1,250}$/u, 'A name is 1 to 250 characters on one line');

/** What an author sets. The page's file and front matter follow from these. */
export const pageFieldsSchema = z.object({
  name: pageNameSchema,
  type: z.string().regex(/^[a-z\d.+-]+\/[a-z\d.+-]+$/, 'Give a MIME type, such as text/html'),
  public: z.boolean(),
  source: z.string(),
});

export type PageFields = z.infer<typeof pageFieldsSchema>;

export function fieldsOf({ name, type, public: isPublic, source }: PageContent): PageFields {
  return { name, type, public: isPublic, source };
}

/**
 * Applies `fields` to the page named `at`. The page keeps its file, unless it is renamed and the file was named after
 * it.
 */
export function contentOf(
  fields: PageFields,
  at: string | null,
  pages: ReadonlyMap<string, Page>,
): PageContent {
  const old = at === null ? undefined : pages.get(at);
  const frontMatter = old?.frontMatter ?? '';
  const hasOwnFile =
    old && (old.name === fields.name || !/^(\.hbs)?$/.test(old.path.replace(`pages/${old.name}`, '')));
  if (hasOwnFile) return { ...fields, path: old.path, frontMatter };

  const taken = new Set(
    [...pages.values()].filter((page) => page !== old).map(({ path }) => path.toLowerCase()),
  );
  return { ...fields, path: freePath(fields.name, taken), frontMatter };
}

/** Finds an unused file path that is valid on every system: `/blog/:slug` goes in `pages/blog/_slug.hbs`. */
function freePath(name: string, taken: ReadonlySet<string>): string {
  const segments = name.split('/').filter(Boolean);
  const stem =
    segments.map((text) => text.replace(/^\.|[\\:*?"<>|]/g, '_').slice(0, 60)).join('/') || 'index';
  for (let copy = 1; ; copy++) {
    const path =
      copy === 1 && stem.endsWith('.js') ? `pages/${stem}` : `pages/${stem}${copy > 1 ? `-${copy}` : ''}.hbs`;
    if (!taken.has(path.toLowerCase())) return path;
  }
}
