import { Router } from 'express';
import type { Identify } from '../auth/api-keys.ts';
import { readerOf } from '../hosting/page-request.ts';
import { contextOf } from '../http/request-context.ts';
import { chooseLocale } from '../locales/request-locale.ts';
import { confirm, pageFor, renderFormWithErrors, type Exchange } from './answers.ts';
import { findForm, perMinuteOf } from './form.ts';
import { checkOrigin } from './origins.ts';
import { peekAtPost, readPost, type Post } from './read-post.ts';
import { createScreening } from './screening.ts';
import type { Stored } from './store-post.ts';
import { createUploads } from './uploads.ts';

/** `POST /cloud/routes/forms/:channel` stores a visitor's post in the collection of that name. */
export function createForms({ identify }: { identify: Identify }): Router {
  const screenAndStore = createScreening();

  async function handlePost(exchange: Exchange): Promise<void> {
    const { request, form } = exchange;
    const uploads = createUploads(form, contextOf(request).site.media);
    let post: Post | undefined;
    let stored: Stored;
    try {
      post = await readPost(request, form, uploads);
      chooseLocale(request, post.values._locale);
      stored = await screenAndStore(exchange, post, uploads);
    } catch (error) {
      await uploads.discard();
      return renderFormWithErrors(exchange, post, error);
    }
    if (!stored.isNew) await uploads.discard();
    return confirm(exchange, post, stored.id);
  }

  return Router({ caseSensitive: true })
    .post('/:channel', async (request, response) => {
      const form = await findForm(request, request.params.channel);
      checkOrigin(request, response, form);
      const exchange = { request, response, form, reader: await readerOf(request, identify) };
      if (await isWithinRateLimit(exchange)) await handlePost(exchange);
    })
    .options('/:channel', async (request, response) => {
      checkOrigin(request, response, await findForm(request, request.params.channel));
      response.writeHead(204, {
        'Access-Control-Allow-Methods': 'POST',
        'Access-Control-Allow-Headers': request.headers['access-control-request-headers'] ?? 'content-type',
        'Access-Control-Max-Age': '7200',
      });
      response.end();
    });
}

/** Applies the rate limit. A submission that exceeds it is answered here, with the visitor's input if that is short. */
async function isWithinRateLimit(exchange: Exchange): Promise<boolean> {
  const { request, form } = exchange;
  const { site, address } = contextOf(request);
  const max = perMinuteOf(form);
  const rule = { name: `form:${form.name}`, counts: 'posts to this form', max, windowMs: 60_000 };
  try {
    await site.rateLimiter.count(rule, address);
    return true;
  } catch (error) {
    if (pageFor(exchange) === undefined) throw error;
    await renderFormWithErrors(exchange, await peekAtPost(request), error);
    return false;
  }
}
