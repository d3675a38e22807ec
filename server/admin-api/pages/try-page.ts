import * as z from 'zod';
import type { Draft, Problem } from '../../../pages/drafts/draft.ts';
import type { CacheReport, Preview, QueryReport, PreviewRequest } from '../../../pages/drafts/preview.ts';
import { createPageSet } from '../../../pages/page-set.ts';
import { emptyOutline } from '../../../pages/page.ts';
import { addressIn, findPage } from '../../hosting/address.ts';
import { parametersOf } from '../../http/parameters.ts';
import { checkPath, splitTarget } from '../../http/target.ts';
import type { SiteCall } from '../route.ts';
import { contentOf, pageFieldsSchema, pageNameSchema } from './fields.ts';

export const unsavedSchema = z.object({ at: pageNameSchema.nullable(), fields: pageFieldsSchema });

export const previewSchema = unsavedSchema.extend({
  /** The path and query to preview. It may be another page's, such as one that inherits the unsaved page. */
  address: z.string().startsWith('/', 'Begin with a slash').max(4000),
  credentials: z.object({ name: z.string(), pass: z.string() }).optional(),
});

export interface PagePreview {
  /** The name of the page that was rendered. */
  shown: string;
  status: number;
  type: string;
  body: string;
  redirect: string | undefined;
  problem: Problem | undefined;
  /** Undefined if the page did not render. */
  cache: CacheReport | undefined;
  ms: number;
  queries: (Omit<QueryReport, 'result'> & { count: number | undefined; result: string })[];
}

const MAX_RESULT_CHARACTERS = 20_000;

/** The draft has no front matter, so that its line numbers match the editor's. */
export async function draftOf(
  { site }: SiteCall,
  { at, fields }: z.infer<typeof unsavedSchema>,
): Promise<Draft> {
  const content = { ...contentOf(fields, at, await site.pages.current()), frontMatter: '' };
  return { content, replaces: at ?? undefined };
}

export async function previewPage(
  call: SiteCall,
  input: z.infer<typeof previewSchema>,
): Promise<PagePreview> {
  const draft = await draftOf(call, input);
  const previewRequest = {
    ...(await previewRequestFor(call, draft, input.address)),
    credentials: input.credentials,
  };
  const preview = await call.site.pages.preview(draft, previewRequest);
  const queries = preview.queries.map(({ result = null, ...query }) => ({
    ...query,
    count: Array.isArray(result) ? result.length : undefined,
    result: clipped(JSON.stringify(result, null, 2)),
  }));
  return { shown: previewRequest.show ?? draft.content.name, ms: preview.ms, queries, ...outcomeOf(preview) };
}

/** Routes the address as the site would, but including private pages. If nothing matches, the draft is shown. */
async function previewRequestFor(
  { site, config }: SiteCall,
  { content, replaces }: Draft,
  address: string,
): Promise<PreviewRequest> {
  const { path, search } = splitTarget(address);
  checkPath(path);
  const others = [...(await site.pages.current()).values()].filter(({ name }) => name !== replaces);
  const pages = createPageSet([...others, { ...content, revision: '', outline: emptyOutline() }]);
  const match = findPage({ ...addressIn(path, config), root: '/views' }, pages, config.home);
  return {
    show: match?.page.name,
    pathparams: match?.pathparams,
    path,
    query: parametersOf(new URLSearchParams(search)),
  };
}

function outcomeOf(preview: Preview): Omit<PagePreview, 'shown' | 'ms' | 'queries'> {
  if ('problem' in preview) {
    return {
      status: preview.status,
      problem: preview.problem,
      type: '',
      body: '',
      redirect: undefined,
      cache: undefined,
    };
  }
  const { status, type, body, headers } = preview.response;
  return {
    status,
    type,
    body,
    redirect: headers.get('location')?.[0],
    problem: undefined,
    cache: preview.cache,
  };
}

function clipped(text: string): string {
  return text.length > MAX_RESULT_CHARACTERS ? `${text.slice(0, MAX_RESULT_CHARACTERS)}\n…` : text;
}
