import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { AppError } from '../../data/errors.ts';
import { RESET_MS } from '../../data/auth/members.ts';
import type { RateRule } from '../../data/auth/rate-limit.ts';
import { markOf } from '../../data/auth/sign-in-limits.ts';
import { withLocalePrefix } from '../../data/locales/locales.ts';
import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import { isEmail } from '../../data/text/email.ts';
import { acceptsHtml } from '../http/errors.ts';
import { sendJson } from '../http/send-json.ts';
import { keepLocale } from '../locales/keep-locale.ts';
import { translatedNotice } from '../locales/notice.ts';
import { inEnglish, translatorFor } from '../locales/translator.ts';
import { packagePath } from '../package-folder.ts';
import type { Call, Operation } from '../rest/call.ts';
import { originOf } from '../rest/view.ts';
import { answerWith, readFields } from './sessions.ts';

const FOR_ONE_ADDRESS: RateRule = {
  name: 'reset',
  counts: 'requests for a new password',
  max: 5,
  windowMs: RESET_MS,
};
const FROM_ONE_CLIENT: RateRule = { ...FOR_ONE_ADDRESS, name: 'resets', max: 50 };

/** `POST /auth/reset`: `{email}` sends a link, and `{token, password}` uses it. */
export const reset: Operation = async (call) => {
  const { site, actor } = call;
  const { fields } = await readFields(call);
  const { email, token, password } = fields;
  if (typeof token === 'string')
    await answerWith(call, fields, await site.members.reset(token, password, actor.cause));
  else if (typeof email === 'string' && isEmail(email.trim())) await sendLink(call, email);
  else throw new AppError(400, 'Send either an "email" address, or a "token" and a new "password".');
};

/** The response is the same whether or not the member exists, so that addresses cannot be enumerated. */
async function sendLink(call: Call, email: string): Promise<void> {
  const { site, config, address, request, response } = call;
  await site.rateLimiter.count(FROM_ONE_CLIENT, address);
  await site.rateLimiter.count(FOR_ONE_ADDRESS, markOf(email));
  const t = await translatorFor(request);
  const values = { site: config.name };
  const offer = await site.members.offerReset(email);
  if (offer) {
    const { resetPage } = config.settings;
    const page = await keepLocale(request, typeof resetPage === 'string' ? resetPage : '/auth/reset');
    const path = `${page}?token=${offer.token}`;
    const origin = /^https?:\/\//.test(path) ? '' : trustedOrigin(call);
    const text = [
      t('pagehook.reset.mailStart', values),
      origin === undefined
        ? `${t('pagehook.reset.mailPath')}\n${path}`
        : `${t('pagehook.reset.mailLink')}\n${origin}${path}`,
      t('pagehook.reset.mailEnd'),
    ].join('\n\n');
    await site.mail
      .send({ to: offer.email, subject: t('pagehook.reset.title', values).replace(/\s+/g, ' '), text })
      .catch((error: unknown) =>
        site.log.error({ request: call.id, err: error }, 'A password reset was not mailed'),
      );
  }
  if (acceptsHtml(request))
    response.send(translatedNotice(t, 'pagehook.reset.sentTitle', 'pagehook.reset.sent'));
  else sendJson(response, 200, { success: true, message: t('pagehook.reset.sent') });
}

/** The default site answers any Host, and a link to a stranger's host would hand them the token. A staging copy answers only its own. */
function trustedOrigin(call: Call): string | undefined {
  const { domains, canonical = domains[0] } = call.config;
  const hostName = hostNameOf(call.host);
  if (call.config.staging || domains.includes(hostName) || isLoopback(hostName)) return originOf(call);
  return canonical && originOf({ ...call, host: canonical });
}

const FORM_TEXTS = ['title', 'heading', 'email', 'send', 'password', 'save'] as const;

const resetForm = Handlebars.compile<{ locale: string; action: string; token: string | null; texts: object }>(
  readFileSync(packagePath('public', 'reset.hbs'), 'utf8'),
);

/** `GET /auth/reset` asks for an address, or with `?token=` for a new password. */
export const showResetForm: Operation = async ({ config, parameters, request, response }) => {
  const t = await translatorFor(request);
  const texts = Object.fromEntries(
    FORM_TEXTS.map((name) => [name, t(`pagehook.reset.${name}`, { site: config.name })]),
  );
  const locale = texts.heading === inEnglish()('pagehook.reset.heading') ? 'en' : t.locale;
  const action = withLocalePrefix(config.locales, t.locale, '/auth/reset');
  response.set('Referrer-Policy', 'strict-origin');
  response.send(resetForm({ locale, action, texts, token: parameters.get('token') }));
};
