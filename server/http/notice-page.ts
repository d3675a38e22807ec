import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { packagePath } from '../package-folder.ts';

interface Notice {
  title: string;
  message: string;
  /** The language of the message. The default is English. */
  locale?: string;
  problems?: { field: string; text: string }[] | undefined;
  footnote?: string;
}

/** The built-in HTML page for errors and confirmations, shown when the site has none of its own. */
export const noticePage = Handlebars.compile<Notice>(
  readFileSync(packagePath('public', 'notice.hbs'), 'utf8'),
);
