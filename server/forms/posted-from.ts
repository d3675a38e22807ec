import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import type { SiteConfig } from '../../data/sites/config.ts';
import { parametersFor } from '../../pages/routes.ts';
import { addressIn, isApiPath } from '../hosting/address.ts';
import { contextOf } from '../http/request-context.ts';
import { splitTarget } from '../http/target.ts';
import { pathWithinSite } from './origins.ts';

const COOKIE = 'pagehook_form_page';

/**
 * The path parameters that a form's page had when it was posted from. The Referer tells them the first time. A refused
 * post is shown at the form's own address, so a cookie for that address carries them to the next attempt.
 */
export async function recallPathParameters(
  request: IncomingMessage,
  response: ServerResponse,
  pageName: string,
): Promise<Record<string, string> | undefined> {
  const { site, config, path, isSecure } = contextOf(request);
  const name = (await site.pages.currentSet()).find(pageName)?.name ?? pageName;
  const { referer, cookie = '' } = request.headers;
  const from = [referer, parse(cookie)[COOKIE]]
    .map((url) => splitTarget(pathWithinSite(request, url) ?? '').path)
    .find((each) => each !== '' && !isApiPath(each));
  const parameters = from === undefined ? undefined : parametersAt(from, name, config);
  if (from !== undefined && parameters) {
    const options = {
      path: path.replaceAll(';', '%3B'),
      httpOnly: true,
      sameSite: 'lax',
      secure: isSecure,
    } as const;
    response.appendHeader('Set-Cookie', serialize(COOKIE, from, options));
  }
  return parameters;
}

function parametersAt(
  path: string,
  pageName: string,
  config: SiteConfig,
): Record<string, string> | undefined {
  try {
    // The page's own name may begin with a language's prefix.
    return (
      parametersFor(pageName, addressIn(path, config).segments) ??
      parametersFor(pageName, addressIn(path).segments)
    );
  } catch (error) {
    if (error instanceof URIError) return undefined;
    throw error;
  }
}
