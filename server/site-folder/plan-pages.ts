import { decodeText } from '../../data/text/decode.ts';
import { parsePageFile } from '../../pages/page-file.ts';
import type { PageContent } from '../../pages/page.ts';
import { routeKeyOf } from '../../pages/routes.ts';
import type { SiteEdit } from '../sites/editor.ts';
import { pageFile } from '../sites/folder-files.ts';
import { readBytes } from './manifest.ts';
import type { Planning } from './edit-context.ts';

export interface PagesEdit extends SiteEdit {
  /** The site's pages once the edit is committed. */
  pages: PageContent[];
}

export async function planPages(planning: Planning): Promise<PagesEdit> {
  const { site, config, author, below, replacesPages, warn } = planning;
  const { saved, removed } = below('pages/');
  const before = [...(await site.pages.current()).values()];
  if (saved.length + removed.length === 0) return { writes: [], saved: [], removed: [], pages: before };
  const save: PageContent[] = [];
  for (const path of saved) save.push(parsePageFile(path, decodeText(await readBytes(planning, path), path)));

  // A file's front matter may have renamed its page, so whatever each file held before is removed.
  const paths = new Set([...saved, ...removed]);
  const savedByRoute = new Map(save.map((page) => [routeKeyOf(page.name), page]));
  const gone: PageContent[] = [];
  for (const page of before) {
    const successor = replacesPages ? savedByRoute.get(routeKeyOf(page.name)) : undefined;
    if (paths.has(page.path) || successor) gone.push(page);
    if (successor && !paths.has(page.path)) {
      warn(
        `${successor.path} has the address of ${page.path}, which was removed. It is in the site's history.`,
      );
    }
  }

  const remove = gone.map(({ name }) => name);
  const writes = await site.pages.plan({ save, remove }, { author, limits: config.limits, config, warn });
  const pages = [...before.filter((page) => !gone.includes(page)), ...save];
  return { writes, saved: save.map(pageFile), removed: gone.map(({ path }) => path), pages };
}
