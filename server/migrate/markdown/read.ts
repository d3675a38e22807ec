// Reads a folder of Markdown with front matter, by the conventions of Jekyll, Hugo and Eleventy.
import { AppError, SourceError } from '../../../data/errors.ts';
import type { Item, Reading } from '../content.ts';
import { MARKDOWN } from '../file-types.ts';
import { textOf } from '../text.ts';
import { entryOf } from './entry.ts';
import { readLayout } from './layout.ts';
import { readSource, type Source } from './source.ts';

const LIST_LAYOUT = /^(home|archives?|search|tags|categories|posts)$/;
const REPOSITORY_FILE = /^(readme|license|licence|changelog|contributing|code_of_conduct|security)\.\w+$/i;

export async function* readMarkdown(reading: Reading): AsyncGenerator<Item> {
  const { upload, note } = reading;
  if (![...upload.files.keys()].some((file) => MARKDOWN.test(file) || /_posts\/.*\.html$/.test(file)))
    throw new AppError(
      422,
      `${upload.name} holds no Markdown files. Give the site's folder, or a zip of it.`,
    );
  const layout = await readLayout(upload);
  if (/^https?:\/\//i.test(layout.url)) yield { kind: 'site', url: layout.url };

  for (const file of [...upload.files.keys()].sort()) {
    const path = layout.contentPathOf(file);
    if (path === undefined || REPOSITORY_FILE.test(path)) continue;
    if (MARKDOWN.test(path) || /(^|\/)_(posts|drafts)\/.*\.html?$/.test(path)) {
      try {
        const source = await readSource(file, path, layout, reading);
        // The index of a section often has only settings.
        if (file.includes('_index.') && source.text.trim() === '') continue;
        const entry = entryOf(source, layout, reading);
        if (entry.kind === 'pages' && isPartOfTheme(source))
          note('Error pages, and pages that are only a list which the theme draws, are left behind.', file);
        else yield entry;
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        note('A file cannot be read, and was left behind.', error.message);
      }
    } else if (/\.(html?|njk|liquid|adoc|rst|org|textile)$/i.test(path))
      note('Files that are not Markdown are left behind.', file);
    else if (/\.11tydata\.[cm]?js$/.test(path))
      note('Settings that are computed by a script are not applied.', file);
  }
}

function isPartOfTheme({ name, text, settings }: Source): boolean {
  const isList = name === 'index' || LIST_LAYOUT.test(textOf(settings.layout));
  return name === '404' || (isList && text.trim() === '');
}
