import type { IncomingMessage } from 'node:http';
import { hasKey } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import { charsetOf, decodeBytes, encodingOf, readsAsUtf8 } from '../../data/text/charsets.ts';
import type { HookRequest, Surface } from '../../hooks/protocol/messages.ts';
import { readBody } from '../http/body.ts';
import { parametersOf } from '../http/parameters.ts';
import { contextOf } from '../http/request-context.ts';
import { localeOf } from '../locales/request-locale.ts';

/** The request as a hook sees it. Pagehook's own API keys are removed from it. */
export async function hookRequestOf(
  request: IncomingMessage,
  surface: Surface,
  path: string,
  actor: Actor,
): Promise<HookRequest> {
  const { id, config, search, host, address, path: wholePath } = contextOf(request);
  const locale = localeOf(request);
  const parameters = new URLSearchParams(search);
  const headers: Record<string, string> = {};
  for (const [name, value] of Object.entries(request.headers)) headers[name] = String(value);
  // The hosted platforms always set this header, and hooks written for them rate-limit by it.
  headers['x-forwarded-for'] ??= address;

  let shownSearch = search;
  if (actor.kind === 'key' || actor.key) {
    if (headers['x-apikey'] === undefined && !parameters.has('apikey')) delete headers.authorization;
    delete headers['x-apikey'];
    parameters.delete('apikey');
    shownSearch = search
      .split('&')
      .filter((pair) => !new URLSearchParams(pair).has('apikey'))
      .join('&');
  }

  return {
    id,
    surface,
    locale: locale === config.locales[0] ? undefined : locale,
    method: request.method ?? 'GET',
    path,
    headers,
    ip: address,
    host: host.replace(/:\d+$/, ''),
    url: shownSearch === '' ? wholePath : `${wholePath}?${shownSearch}`,
    query: parametersOf(parameters),
    isKeyed: hasKey(actor),
    member: actor.member,
    body: hasBody(request) ? await bodyOf(request, actor) : undefined,
  };
}

function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
}

async function bodyOf(request: IncomingMessage, actor: Actor): Promise<HookRequest['body']> {
  const { raw, value, files } = await readBody(request, { actor });
  const encoding = encodingOf(charsetOf(request.headers['content-type']));
  return {
    base64: raw.toString('base64'),
    text: value === undefined && !readsAsUtf8(raw, encoding) ? decodeBytes(raw, encoding) : undefined,
    value,
    files: files.map(({ bytes, ...part }) => ({ ...part, base64: bytes.toString('base64') })),
  };
}
