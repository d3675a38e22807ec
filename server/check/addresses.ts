// Tells whether anything answers at an address, in the order of server/app.ts. It runs no route.
import { parseVersionedId } from '../../data/media/replacements.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import type { Match } from '../../pages/routes.ts';
import { isForm } from '../forms/form.ts';
import { addressIn, findPage, isApiPath } from '../hosting/address.ts';
import { takesMethod } from '../hosting/serve-page.ts';
import { fileAt } from '../hosting/static-files.ts';
import { PREFIXED_AUTH } from '../locales/prefixed-auth.ts';
import type { Rule } from './finding.ts';
import type { Link } from './links.ts';
import type { Subject } from './subject.ts';
import { ORIGIN, type Visit } from './visits.ts';

export interface Broken {
  /** Completes the sentence "The link to "/x"…". */
  why: string;
  rule?: Rule;
  /** It may work on the live site, which has records that the folder lacks. */
  isUncertain?: boolean;
}

/** Renders a page. Undefined once a bound has been reached. */
export type Render = (
  match: Pick<Match<Page>, 'page' | 'pathparams'>,
  url: URL,
) => Promise<Pick<Visit, 'outcome' | 'queries'> | undefined>;

const BUILT_IN =
  /^\/((rest|auth|admin|cloud|\.well-known\/acme-challenge)\/|(admin|realtime|healthz|metrics|mail|media)\/?$)/;
const FORM = /^\/cloud\/routes\/forms\/([^/]+)\/?$|^\/rest\/_forms\/([^/]+)\//;
const MAX_REDIRECTS = 5;

/** The URL of a link, if that leads to this site. */
export function internalUrl(written: string, base: URL, { config }: Subject): URL | undefined {
  const url = URL.parse(written, base.href);
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  const isOwn = url.origin === ORIGIN || (url.port === '' && config.domains.includes(url.hostname));
  return isOwn ? new URL(ORIGIN + url.pathname + url.search + url.hash) : undefined;
}

/** Resolves to undefined if the address works, or if that cannot be told. */
export async function findBreak(
  subject: Subject,
  render: Render,
  { url, method }: { url: URL; method: Link['method'] },
  redirects = 0,
): Promise<Broken | undefined> {
  const { site, config, pages, collections, folder } = subject;
  const path = url.pathname;
  if (!isDecodable(path)) return { why: 'has a malformed percent-escape.' };
  if (mayBeInUnloadedFile(path, subject)) return undefined;
  if (isApiPath(path)) return breakInApi(path, method, subject);
  if (BUILT_IN.test(path) || PREFIXED_AUTH.test(path)) return undefined;
  if (path === '/sitemap.xml' && [...collections.values()].some((each) => each.url)) return undefined;

  const mediaId = /^\/media\/([^/]+)/.exec(path)?.[1];
  if (mediaId !== undefined) {
    // The live site's library is not in its folder.
    const id = parseVersionedId(mediaId)?.id ?? decodeURIComponent(mediaId);
    if (folder || (await site.media.find(id))) return undefined;
  }

  const files = await site.files.current();
  const address = addressIn(path, config);
  const first = findPage(address, pages, config.home);
  if (first?.kind !== 'exact' && (fileAt(files, path) ?? fileAt(files, `${path}/`))) return undefined;

  let notFound: Broken | undefined;
  for (let match = first; match; match = match.fallback) {
    const { page } = match;
    if (folder?.unloaded.has(page.path)) return undefined;
    if (!takesMethod(page, pages, method)) {
      notFound ??= { why: `leads to ${page.path}, which takes no ${method} since it has no codehook.` };
      continue;
    }
    if (method !== 'GET' || !page.public || pages.roleOf(page) !== 'template') return undefined;
    const visited = await render(match, url);
    if (visited?.outcome !== 'not found') return undefined;
    notFound ??= await breakInQuery(page, visited, subject);
  }

  const target = { path, search: url.search.slice(1) };
  if (fileAt(files, path) ?? (await site.hooks.claims('root', method, path))) return undefined;
  const location =
    ((await site.redirects.findByQuery(target)) ?? (await site.redirects.find(target)))?.location ??
    address.canonical;
  if (location !== undefined) {
    const next = redirects < MAX_REDIRECTS ? internalUrl(location, url, subject) : undefined;
    const broken = next && (await findBreak(subject, render, { url: next, method }, redirects + 1));
    return broken && { ...broken, why: `redirects to "${location}", which ${broken.why}` };
  }

  const hidden =
    pages.find(address.segments.join('/') || config.home) ??
    (notFound ? undefined : pages.allRoutes(address.segments)?.page);
  if (hidden && !hidden.public)
    return { why: `leads to ${hidden.path}, which is not public. Add "public: true" to its front matter.` };
  const known = [
    ...[...pages.byName.values()].filter((page) => page.public).map(({ name }) => addressOf(name)),
    ...files.keys(),
  ];
  const suggestion = didYouMean(
    path,
    known.filter((name) => !name.includes(':')).map((name) => `/${name}`),
  );
  // A pattern such as `/:slug` fits a misspelt name too.
  if (notFound && (!suggestion || first?.kind === 'exact')) return notFound;
  return {
    why: `matches no page, file, route or redirect.${suggestion}`,
    isUncertain: notFound?.isUncertain ?? false,
  };
}

async function breakInQuery(
  page: Page,
  { queries }: Pick<Visit, 'queries'>,
  subject: Subject,
): Promise<Broken> {
  const why = `leads to ${page.path}, whose required query finds no record`;
  for (const { entry } of subject.folder ? queries : []) {
    if (entry.isRequired && (await subject.sampleOf(entry.collection)).length === 0)
      return { why: `${why}, since "${entry.collection}" has no seed data.`, isUncertain: true };
  }
  return { why: `${why}.` };
}

async function breakInApi(
  path: string,
  method: string,
  { site, collections }: Subject,
): Promise<Broken | undefined> {
  const route = /^\/cloud\/routes(\/.*)$/.exec(path)?.[1];
  if (route !== undefined && (await site.hooks.claims('cloud', method, route))) return undefined;

  const [, posted, challenged] = FORM.exec(path) ?? [];
  const name = posted ?? challenged;
  if (name !== undefined) {
    const collection = collections.get(name);
    if (collection && !isForm(collection))
      return { why: `names the collection "${name}", whose definition has no "form".` };
    if (collection)
      return posted && method !== 'POST' ? { why: 'takes only a form with method="post".' } : undefined;
    const why = `names the collection "${name}", which does not exist.${didYouMean(name, collections.keys())}`;
    return { why, rule: 'unknown-collection' };
  }
  if (route === undefined) return undefined;
  const routes = (await site.hooks.manifest()).routes.filter(({ surface }) => surface === 'cloud');
  const suggestion = didYouMean(
    path,
    routes.map((each) => `/cloud/routes${each.path}`).filter((each) => each !== path),
  );
  return { why: `matches no ${method} route of the hooks.${suggestion}` };
}

/** A hook or a list of redirects that could not be loaded may be what answers there. */
function mayBeInUnloadedFile(path: string, { folder }: Subject): boolean {
  const [, first = ''] = path.replace(/^\/cloud\/routes/, '').split('/');
  return [...(folder?.unloaded ?? [])].some(
    (file) => /^(hooks\/|redirects\.json$)/.test(file) && folder?.texts.get(file)?.includes(`/${first}`),
  );
}

function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}
