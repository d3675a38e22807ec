// A breadth-first crawl of a site, which starts at its public pages, its records and the links in its files.
import { text as readText } from 'node:stream/consumers';
import { unescape } from 'node:querystring';
import { splitLocale, withLocalePrefix } from '../../data/locales/locales.ts';
import { parseProjection } from '../../data/query/projection.ts';
import { everything } from '../../data/query/tree.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Page } from '../../pages/page.ts';
import { linkFieldsOf, pathOfPage, pathOfRecord } from '../../pages/seo/addresses.ts';
import { hasNoParameters } from '../sitemap/pages.ts';
import { findBreak, internalUrl, type Render } from './addresses.ts';
import { authorOf, linksInTemplate, type WrittenLink } from './authors.ts';
import { advice, mistake, placeAt, placeOfText, type Finding, type Place } from './finding.ts';
import { linksIn, type Link } from './links.ts';
import { sampleAddressOf } from './sample-address.ts';
import type { Subject } from './subject.ts';
import { ORIGIN, visit, type Visit } from './visits.ts';

const HOME = new URL(ORIGIN);
/** Query strings can lead on without end, as a calendar's do. */
const MAX_QUERY_STRINGS = 3;
const MAX_FILE_BYTES = 2 * 1024 * 1024;
/** The fragments that browsers and scripts give a meaning of their own. */
const NOT_AN_ANCHOR = /^#?(top)?$|^#[/!:]|=/i;

/** With `only`, it renders that page and a few that use it, and goes no further than their links. */
export async function crawl(
  subject: Subject,
  only?: Page,
): Promise<{ findings: Finding[]; rendered: number }> {
  const { site, config, pages, bounds, incomplete } = subject;
  const findings: Finding[] = [];
  const steps: (() => Promise<unknown>)[] = [];
  const written = new Map<Page, WrittenLink[]>();
  const visits = new Map<string, Pick<Visit, 'outcome' | 'queries'>>();
  const anchorsAt = new Map<string, ReadonlySet<string>>();
  const queryStrings = new Map<string, number>();
  const shown = new Set<Page>();
  const breaks = new Map<string, ReturnType<typeof findBreak>>();
  const blamed = new Set<string>();

  const rendering =
    (followsLinks: boolean): Render =>
    async (match, url) => {
      const address = url.pathname + url.search;
      const key = `${match.page.name} ${address}`;
      if (visits.has(key)) return visits.get(key);
      const earlier = url.search ? (queryStrings.get(url.pathname) ?? 0) : 0;
      if (earlier >= MAX_QUERY_STRINGS) return undefined;
      if (visits.size >= bounds.maxPages) {
        incomplete.add(`The check stopped rendering at its limit of ${bounds.maxPages} pages.`);
        return undefined;
      }
      if (url.search) queryStrings.set(url.pathname, earlier + 1);

      const visited = await visit(subject, match, url);
      visits.set(key, { outcome: visited.outcome, queries: visited.queries.map(({ entry }) => ({ entry })) });
      findings.push(...visited.findings);
      if (visited.outcome !== 'not found') shown.add(match.page);
      if (visited.outcome !== 'shown') return visited;
      const { links, anchors, base = '' } = await linksIn(visited.body, visited.type);
      if (match.page !== pages.find('404')) anchorsAt.set(address, anchors);
      const baseUrl = URL.parse(base, url.href) ?? url;
      for (const link of followsLinks ? links : []) {
        if (!(await subject.mayGoOn())) break;
        // The author is found now, so that the render's records need not be kept.
        if (isNew(link, baseUrl, match.page))
          queueLink(link, baseUrl, authorOf(link, visited, written, subject));
      }
      return visited;
    };
  const render = rendering(true);
  const renderTarget = rendering(!only);

  const seen = new Set<string>();
  function isNew({ url: text, method }: Link, base: URL, page: Page): boolean {
    const url = internalUrl(text, base, subject);
    const key = `${page.name} ${method} ${url?.href}`;
    return url !== undefined && !seen.has(key) && Boolean(seen.add(key));
  }

  function queueLink(link: Link, base: URL, place: Place): void {
    const url = link.url === '' ? undefined : internalUrl(link.url, base, subject);
    if (url) steps.push(() => checkLink(link, url, place));
  }

  async function checkLink(
    { url: text, kind, method, attribute }: Link,
    url: URL,
    place: Place,
  ): Promise<void> {
    const address = url.pathname + url.search;
    const key = `${method} ${address}`;
    // A link within a page needs no route, and the page `404` has none.
    if (!breaks.has(key) && !text.startsWith('#'))
      breaks.set(key, findBreak(subject, renderTarget, { url, method }));
    const broken = await breaks.get(key);
    const what =
      kind === 'file' ? 'The address' : attribute === 'action' ? "The form's action" : 'The link to';
    const anchors = anchorsAt.get(address);
    const anchor = unescape(url.hash.slice(1));
    if (broken) {
      const rule = broken.rule ?? (kind === 'file' ? 'missing-file' : 'broken-link');
      blame((broken.isUncertain ? advice : mistake)(rule, place, `${what} "${text}" ${broken.why}`));
    } else if (kind === 'page' && anchors && !NOT_AN_ANCHOR.test(url.hash) && !anchors.has(anchor)) {
      const message = `${what} "${text}" names an id that ${url.pathname} does not have.${didYouMean(anchor, anchors)}`;
      blame(advice('broken-anchor', place, message));
    }
  }

  /** One line of a template may write a broken link for every record. The first stands for them all. */
  function blame(finding: Finding): void {
    const { file, line, column, record, message, severity } = finding;
    const key = JSON.stringify([file, line, column, severity, record && [record.id, message]]);
    if (!blamed.has(key)) findings.push(finding);
    blamed.add(key);
  }

  function queuePage(page: Page): void {
    const path = pathOfPage(page, config.home);
    const isShared = splitLocale(config.locales, path).path === path;
    for (const locale of isShared && !only ? config.locales : config.locales.slice(0, 1)) {
      const url = new URL(ORIGIN + withLocalePrefix(config.locales, locale, path));
      steps.push(() => findBreak(subject, render, { url, method: 'GET' }));
    }
  }

  async function queueRecords(): Promise<void> {
    for (const collection of [...subject.collections.values()].filter(({ url }) => url)) {
      const query = {
        filter: everything,
        max: bounds.maxPages,
        fields: parseProjection(linkFieldsOf(collection)),
      };
      const place = placeOfText(subject.definitionOf(collection), ['"url"']);
      for (const record of await site.collections.find({ kind: 'admin' }, collection.name, query, {
        lookups: 'ids',
      })) {
        const path = pathOfRecord(collection, record, config.locales);
        if (path === undefined) continue;
        steps.push(async () => {
          const broken = await findBreak(subject, render, { url: new URL(ORIGIN + path), method: 'GET' });
          if (broken) blame(advice('unserved-record', place, `A record's address, "${path}", ${broken.why}`));
        });
      }
    }
  }

  async function queueStaticFiles(): Promise<void> {
    for (const [name, file] of await site.files.current()) {
      const type = /\.css$/i.test(name) ? 'text/css' : /\.html?$/i.test(name) && 'text/html';
      if (!type || file.bytes > MAX_FILE_BYTES || !(await subject.mayGoOn())) continue;
      const source = { file: `public/${name}`, text: await readText(site.files.read(file)) };
      const { links, base = '' } = await linksIn(source.text, type);
      const url = new URL(`${ORIGIN}/${name.split('/').map(encodeURIComponent).join('/')}`);
      // A file that a script or an `include` puts into a page is read relative to that page.
      const isFragment = type === 'text/html' && !/<(!doctype|html)\b/i.test(source.text);
      for (const link of links.filter(
        (each) => !each.url.includes('{{') && (!isFragment || each.url.startsWith('/')),
      )) {
        if (await subject.mayGoOn())
          queueLink(link, URL.parse(base, url.href) ?? url, placeAt(source, link.offset));
      }
    }
  }

  async function runSteps(): Promise<void> {
    // An array's iterator also visits the steps that are added meanwhile.
    for (const step of steps) {
      if (!(await subject.mayGoOn())) break;
      await step();
    }
    steps.length = 0;
  }

  for (const page of subject.templates.keys())
    if (await subject.mayGoOn()) written.set(page, await linksInTemplate(page));
  const uses = (page: Page): boolean =>
    page === only || pages.includesOf(page.outline).pages.some((name) => pages.find(name) === only);
  const isPartOfOthers = (page: Page): boolean =>
    page !== pages.find(config.home) &&
    [...subject.templates.keys()].some(({ outline }) => outline.pages.includes(page.name));
  const served = [...subject.templates.keys()].filter((page) => page.public && !isPartOfOthers(page));
  const starts = only ? served.filter(uses).slice(0, 3) : served;

  for (const page of starts.filter(hasNoParameters)) queuePage(page);
  // These are checked whether or not a render shows them, as in a branch that only members see.
  for (const link of only ? (written.get(only) ?? []) : [...written.values()].flat())
    if (link.pieces.length === 1 && link.url.startsWith('/')) queueLink(link, HOME, link.place);
  if (!only) await Promise.all([queueStaticFiles(), queueRecords()]);
  const notFound = pages.find('404');
  if (notFound && subject.templates.has(notFound) && (!only || uses(notFound)))
    steps.push(() => render({ page: notFound, pathparams: {} }, HOME));
  await runSteps();

  for (const page of starts.filter((each) => !shown.has(each) && !hasNoParameters(each))) {
    steps.push(async () => {
      const url = await sampleAddressOf(page, subject);
      return url && findBreak(subject, render, { url, method: 'GET' });
    });
  }
  await runSteps();
  return { findings, rendered: visits.size };
}
