import type { IncomingMessage, ServerResponse } from 'node:http';
import encodeUrl from 'encodeurl';
import type { Actor } from '../../data/collections/actor.ts';
import { isSecret } from '../../data/collections/fields/registry.ts';
import { AppError } from '../../data/errors.ts';
import { sendPage } from '../hosting/send-page.ts';
import { acceptsHtml } from '../http/errors.ts';
import { sendJson } from '../http/send-json.ts';
import { keepLocale } from '../locales/keep-locale.ts';
import { translatedNotice } from '../locales/notice.ts';
import { translateError, translatorFor } from '../locales/translator.ts';
import { fieldOf, type Form } from './form.ts';
import { pathWithinSite } from './origins.ts';
import { recallPathParameters } from './posted-from.ts';
import type { Post } from './read-post.ts';

export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  form: Form;
  reader: Actor;
}

export async function confirm({ request, response, form }: Exchange, post: Post, id: string): Promise<void> {
  if (!acceptsHtml(request)) {
    sendJson(response, 201, { success: true, id });
    return;
  }
  const location = pathWithinSite(request, post.values._next) ?? form.form.redirect;
  if (location)
    response
      .writeHead(303, { Location: encodeUrl(await keepLocale(request, location)), 'Content-Length': 0 })
      .end();
  else {
    const thanks = translatedNotice(
      await translatorFor(request),
      'pagehook.form.thanksTitle',
      'pagehook.form.thanks',
    );
    response.writeHead(201, { 'Content-Type': 'text/html; charset=utf-8' }).end(thanks);
  }
}

/** The page to show again when this post is refused, if any. */
export function pageFor({ request, form }: Exchange): string | undefined {
  return acceptsHtml(request) ? form.form.page : undefined;
}

/** Renders the form's page again with the errors and the submitted values. Any other failure is rethrown. */
export async function renderFormWithErrors(
  exchange: Exchange,
  post: Post | undefined,
  failure: unknown,
): Promise<void> {
  const { request, response, form, reader } = exchange;
  const page = pageFor(exchange);
  if (page === undefined || !(failure instanceof AppError) || isServerFault(failure)) throw failure;

  const { status, message, list = [], headers } = translateError(failure, await translatorFor(request));
  const errors =
    list.length > 0
      ? Object.fromEntries(list.map(({ field, message: [text] }) => [field, text]))
      : { _form: message };
  const typed = Object.entries(post?.values ?? {}).filter(([name]) => !isSecret(fieldOf(form, name)));
  // A page then gets an array for a group of checkboxes, however many were ticked.
  const values = Object.fromEntries(
    typed.map(([name, value]) => [name, fieldOf(form, name)?.many ? [value].flat() : value]),
  );
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  const pathparams = await recallPathParameters(request, response, page);
  const variables = { form: { errors, values } };
  await sendPage(request, response, page, { variables, pathparams, status, actor: reader });
}

/** When there is no room for a submission, its sender must still get their text back. */
function isServerFault({ status }: AppError): boolean {
  return status >= 500 && status !== 507;
}
