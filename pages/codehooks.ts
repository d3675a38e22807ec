import { codeForbidden } from '../data/errors.ts';
import type { SiteConfig } from '../data/sites/config.ts';
import type { Table } from '../data/store/contract.ts';
import type { PageRequest } from '../helpers/kit/rendering.ts';
import type { CodehookReply, CodehookRequest, CodehookScript } from '../hooks/protocol/messages.ts';
import { checkReply } from './response.ts';
import { scriptOf, type Page } from './page.ts';

/** What pages need of the hook process. */
export interface Codehooks {
  /**
   * The table of the hooks' code. A change to it invalidates all pages, since triggers may change what a page reads.
   */
  readonly table: Table;
  /** Fails with a `SourceError` for a script that does not compile or, given a `config` to try, does not load. */
  checkScript(script: CodehookScript, config?: SiteConfig): Promise<void>;
  /** Runs the handler for the request's method, and fails with 405 if the script has none. */
  runCodehook(script: CodehookScript, request: CodehookRequest): Promise<CodehookReply>;
}

/** Runs a JavaScript page for a request. `sent` is the request as the script received it. */
export async function runScript(
  page: Page,
  request: PageRequest,
  codehooks: Codehooks,
): Promise<{ reply: CodehookReply; sent: CodehookRequest }> {
  if (request.cause?.forbidsCode) throw codeForbidden();
  const sent = await requestForHook(request);
  return { sent, reply: checkReply(await codehooks.runCodehook(scriptOf(page), sent), page.path) };
}

/** Joins the keys and strings of a request that could name a query operator. This is far smaller than its JSON. */
export function operatorTextOf(sent: CodehookRequest): string {
  const texts: string[] = [];
  function visit(node: unknown): void {
    if (typeof node === 'string' && (node.includes('$') || node.includes('__proto__'))) texts.push(node);
    if (typeof node !== 'object' || node === null) return;
    if (!Array.isArray(node)) Object.keys(node).forEach(visit);
    Object.values(node).forEach(visit);
  }
  visit(sent);
  return texts.join('\n');
}

async function requestForHook(request: PageRequest): Promise<CodehookRequest> {
  const { id, method, path, params: query, pathparams } = request;
  return {
    id,
    method: method === 'HEAD' ? 'GET' : method,
    path,
    query,
    pathparams,
    ...(await request.details()),
  };
}
