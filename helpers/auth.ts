import { AppError } from '../data/errors.ts';
import { fill } from './json-body/fill.ts';
import { readJsonBody } from './json-body/read.ts';
import { blockHelper } from './kit/helper.ts';
import { PENDING, textOf } from './kit/values.ts';

/**
 * `{{#auth}}{"user": "editor", "password": "{{settings.password}}"}{{/auth}}` asks for that login before any
 * of the page is sent. `{"collection": "members"}` accepts the login of any of its records.
 */
export const auth = blockHelper((call) => {
  const { render, pageName: page } = call.pass;
  render.reads.volatile();
  const body = readJsonBody(call);
  if (body === PENDING) return body;

  const rule = fill(body.shape, body.values, render.trusted);
  const task = { kind: 'login', id: JSON.stringify(rule), input: { rule, page } } as const;
  if (render.request.credentials && render.tasks.resultInOrder(task)) return '';

  const realm = textOf(rule.realm ?? render.config.name).replace(/[^ -~]|["\\]/g, '');
  throw new AppError(401, 'This page needs a user name and a password.', {
    headers: { 'WWW-Authenticate': `Basic realm="${realm}", charset="UTF-8"` },
  });
});
