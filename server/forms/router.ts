import { Router } from 'express';
import type { Actor } from '../../data/collections/actor.ts';
import { createIdSource } from '../../data/ids.ts';
import type { Identify } from '../auth/api-keys.ts';
import { readerOf } from '../hosting/page-request.ts';
import { contextOf } from '../http/request-context.ts';
import { confirm, pageFor, renderFormWithErrors, type Exchange } from './answers.ts';
import { findForm } from './form.ts';
import { checkOrigin } from './origins.ts';
import { fieldsOf } from './post-fields.ts';
import { peekAtPost, readPost, type Post } from './read-post.ts';
import { createPostStore } from './store-post.ts';
import { createUploads } from './uploads.ts';

const DEFAULT_PER_MINUTE = 10;

/** `POST /cloud/routes/forms/:channel` stores a visitor's post in the collection of that name. */
export function createForms({ identify }: { identify: Identify }): Router {
  const storePost = createPostStore();
  const nextDecoyId = createIdSource();

  async function handlePost(exchange: Exchange): Promise<void> {
    const { request, form, reader } = exchange;
    const context = contextOf(request);
    const uploads = createUploads(form, context.site.media);
    let post: Post | undefined;
    try {
      post = await readPost(request, form, uploads);
      const actor: Actor = { kind: 'form', member: reader.member, cause: reader.cause };
      // `_gotcha` is a honeypot that people never see. A spam bot that fills it in gets an ordinary success response.
      const { id, isNew } = post.values._gotcha
        ? { id: nextDecoyId(), isNew: false }
        : await storePost({
            context,
            browser: request.headers['user-agent'],
            form,
            actor,
            fields: fieldsOf(form, post, uploads, context.config.limits),
            files: uploads.list(),
          });
      if (!isNew) await uploads.discard();
      confirm(exchange, post, id);
    } catch (error) {
      await uploads.discard();
      await renderFormWithErrors(exchange, post, error);
    }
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
  const max = form.form.perMinute ?? DEFAULT_PER_MINUTE;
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
