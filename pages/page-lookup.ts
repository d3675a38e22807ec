import { didYouMean } from '../data/text/suggest.ts';
import type { PageSet } from './page-set.ts';
import type { Page } from './page.ts';

/** Finds the page that `include` or `#inherit` names, or throws an error for the template's author. */
export function templateNamed(name: string, pages: PageSet): Page {
  const page = pages.find(name);
  if (!page) throw noSuchPage(name, pages);
  if (pages.roleOf(page) !== 'template') throw new Error(`"${name}" is a codehook, and cannot be shown.`);
  return page;
}

/** Finds the page that `#codehook` names, or throws an error for the template's author. */
export function scriptNamed(name: string, pages: PageSet): Page {
  const page = pages.findScript(name);
  if (page) return page;
  throw pages.find(name) ? new Error(`"${name}" is not a JavaScript page.`) : noSuchPage(name, pages);
}

function noSuchPage(name: string, pages: PageSet): Error {
  return new Error(`The page "${name}" does not exist.${didYouMean(name, pages.byName.keys())}`);
}
