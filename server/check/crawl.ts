// A breadth-first crawl of a site, which starts at its public pages, its records and the links in its files.
import { unescape } from 'node:querystring';
import { splitLocale, withLocalePrefix } from '../../data/locales/locales.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Page } from '../../pages/page.ts';
import { pathOfPage } from '../../pages/seo/addresses.ts';
import { hasNoParameters } from '../sitemap/pages.ts';
import { findBreak, internalUrl, type Broken, type Render } from './addresses.ts';
import { authorOf, linksInTemplate, type WrittenLink } from './authors.ts';
import { advice, mistake, placeAt, placeOfText, type Finding, type Place } from './finding.ts';
import { linksIn, type Link } from './links.ts';
import { linksInStaticFiles, recordPathsOf, sampleAddressOf } from './starts.ts';
import { sourceOf, usedPagesOf, type Subject } from './subject.ts';
import { ORIGIN, readsUnloaded, visit, type Visit } from './visits.ts';

/** Query strings can lead on without end, as a calendar's do. */
const MAX_QUERY_STRINGS = 3;
/** How many of the pages that use a partial or a layout are rendered for its editor. */
const MAX_USERS = 3;
/** The fragments that browsers and scripts give a meaning of their own. */
const NOT_AN_ANCHOR = /^#?(top)?$|^#[/!:]|=/i;

/** Finds who wrote a link. That takes time, so it is asked only about a broken one. */
type Trace = () => Place | Promise<Place>;

/** With `only`, it renders that page or a few that use it, and goes no further than their links. */
export async function crawl(
  subject: Subject,
  only?: Page,
): Promise<{ findings: Finding[]; rendered: number }> {
  const { config, pages, templates, bounds, incomplete } = subject;
  const home = new URL(ORIGIN);
  const notFoundPage = pages.find('404');
  const findings: Finding[] = [];
  const steps: (() => Promise<unknown>)[] = [];
  const written = new Map<Page, WrittenLink[]>();
  const visits = new Map<string, Awaited<ReturnType<Render>>>();
  const anchorsAt = new Map<string, ReadonlySet<string>>();
  const queryStrings = new Map<string, number>();
  const shown = new Set<Page>();
  const queued = new Set<string>();
  const breaks = new Map<string, Broken | undefined>();
  const blamed = new Set<string>();
  /** A render's records are not kept, so a page with a broken link is rendered again. This holds the latest. */
  let retraced: { key: string; visit: Visit } | undefined;

  const renderer =
    (followsLinks: boolean): Render =>
    async (match, url) => {
      const address = url.pathname + url.search;
      const key = `${match.page.name} ${address}`;
      if (visits.has(key) || !isWithinBounds(url)) return visits.get(key);

      const visited = await visit(subject, match, url);
      visits.set(key, { outcome: visited.outcome, queries: visited.queries.map(({ entry }) => ({ entry })) });
      findings.push(...visited.findings);
      if (visited.outcome !== 'not found') shown.add(match.page);
      if (visited.outcome !== 'shown') return visited;

      const { links, anchors, base = '' } = await linksIn(visited.body, visited.type);
      // The page `404` has no address of its own.
      const hasAddress = match.page !== notFoundPage;
      if (hasAddress) anchorsAt.set(address, anchors);
      const kept =
        followsLinks && !readsUnloaded(visited, subject)
          ? links.filter((link) => hasAddress || !/^[#?]/.test(link.url))
          : [];
      await queueLinks(match.page.path, kept, URL.parse(base, url.href) ?? url, tracer(key, match, url));
      return visited;
    };
  const renderStart = renderer(true);
  const renderTarget = renderer(!only);

  function tracer(key: string, ...[match, url]: Parameters<Render>): (link: Link) => Promise<Place> {
    return async (link) => {
      if (retraced?.key !== key) retraced = { key, visit: await visit(subject, match, url) };
      return authorOf(link, retraced.visit, written, subject);
    };
  }

  function isWithinBounds({ pathname, search }: URL): boolean {
    if (search) queryStrings.set(pathname, (queryStrings.get(pathname) ?? 0) + 1);
    if (search && (queryStrings.get(pathname) ?? 0) > MAX_QUERY_STRINGS) return false;
    if (visits.size < bounds.maxPages) return true;
    incomplete.add(`The check stopped rendering at its limit of ${bounds.maxPages} pages.`);
    return false;
  }

  /** A link is checked once for each `source`, though every render of a page repeats its menu. */
  async function queueLinks(
    source: string,
    links: readonly Link[],
    base: URL,
    placeOf: (link: Link) => ReturnType<Trace>,
  ): Promise<void> {
    for (const link of links) {
      if (!(await subject.mayGoOn())) return;
      const url = link.url === '' ? undefined : internalUrl(link.url, base, subject);
      const key = `${source} ${link.method} ${url?.href}`;
      if (!url || queued.has(key)) continue;
      queued.add(key);
      steps.push(() => checkLink(link, url, () => placeOf(link)));
    }
  }

  async function checkLink(
    { url: text, kind, method, attribute }: Link,
    url: URL,
    trace: Trace,
  ): Promise<void> {
    const address = url.pathname + url.search;
    const key = `${method} ${address}`;
    if (!breaks.has(key)) breaks.set(key, await findBreak(subject, renderTarget, { url, method }));
    const broken = breaks.get(key);
    const what =
      kind === 'file' ? 'The address' : attribute === 'action' ? "The form's action" : 'The link to';
    const anchors = anchorsAt.get(address);
    const anchor = unescape(url.hash.slice(1));
    if (broken) {
      const rule = broken.rule ?? (kind === 'file' ? 'missing-file' : 'broken-link');
      blame((broken.isUncertain ? advice : mistake)(rule, await trace(), `${what} "${text}" ${broken.why}`));
    } else if (kind === 'page' && anchors && !NOT_AN_ANCHOR.test(url.hash) && !anchors.has(anchor)) {
      const message = `${what} "${text}" names an id that ${url.pathname} does not have.${didYouMean(anchor, anchors)}`;
      blame(advice('broken-anchor', await trace(), message));
    }
  }

  /** One line of a template may write a broken link for every record. The first stands for them all. */
  function blame(finding: Finding): void {
    const { file, line, column, record, message, severity } = finding;
    const key = JSON.stringify([file, line, column, severity, record && [record.id, message]]);
    if (!blamed.has(key)) findings.push(finding);
    blamed.add(key);
  }

  function open(path: string): Promise<Broken | undefined> {
    return findBreak(subject, renderStart, { url: new URL(ORIGIN + path), method: 'GET' });
  }

  function queuePage(page: Page): void {
    const { locales } = config;
    const path = pathOfPage(page, config.home);
    const isShared = splitLocale(locales, path).path === path;
    for (const locale of isShared && !only ? locales : locales.slice(0, 1))
      steps.push(() => open(withLocalePrefix(locales, locale, path)));
  }

  async function queueFilesAndCollections(): Promise<void> {
    for await (const { source, links, base } of linksInStaticFiles(subject))
      await queueLinks(source.file, links, base, ({ offset }) => placeAt(source, offset));
    for (const collection of subject.collections.values()) {
      const source = subject.definitionOf(collection);
      const redirect = collection.form?.redirect ?? '';
      const link = { url: redirect, kind: 'page', method: 'GET', attribute: 'href', offset: 0 } as const;
      if (/^\/[^{}:]*$/.test(redirect))
        await queueLinks(source.file, [link], home, () => placeOfText(source, ['"form"', '"redirect"']));
      for (const path of await recordPathsOf(collection, subject)) {
        steps.push(async () => {
          const broken = await open(path);
          if (broken)
            blame(
              advice(
                'unserved-record',
                placeOfText(source, ['"url"']),
                `A record's address, "${path}", ${broken.why}`,
              ),
            );
        });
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

  for (const page of templates.keys())
    if (await subject.mayGoOn()) written.set(page, await linksInTemplate(page));
  const isWanted = (page: Page): boolean =>
    !only || page === only || pages.includesOf(page.outline).pages.some((name) => pages.find(name) === only);
  // A public partial is not meant to be rendered by itself.
  const parts = usedPagesOf(subject);
  const starts = [...templates.keys()]
    .filter((page) => page.public && (!parts.has(page) || page === pages.find(config.home)) && isWanted(page))
    .slice(0, only ? MAX_USERS : Infinity);

  for (const page of starts.filter(hasNoParameters)) queuePage(page);
  for (const [page, links] of written) {
    // These are checked whether or not a render shows them, as in a branch that only members see.
    const whole = links.filter(({ pieces, url }) => pieces.length === 1 && url.startsWith('/'));
    for (const link of !only || page === only ? whole : [])
      await queueLinks(`${page.path}:${link.offset}`, [link], home, () =>
        placeAt(sourceOf(page), link.offset),
      );
  }
  if (!only) await queueFilesAndCollections();
  if (notFoundPage && templates.has(notFoundPage) && isWanted(notFoundPage))
    steps.push(() => renderStart({ page: notFoundPage, pathparams: {} }, home));
  await runSteps();

  for (const page of starts.filter((each) => !shown.has(each) && !hasNoParameters(each))) {
    steps.push(async () => {
      const path = await sampleAddressOf(page, subject);
      return path && open(path);
    });
  }
  await runSteps();
  return { findings, rendered: visits.size };
}
