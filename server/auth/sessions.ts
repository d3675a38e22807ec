import { MEMBERS } from '../../data/collections/auth.ts';
import { META_FIELDS, without } from '../../data/collections/record.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import type { Session } from '../../data/auth/members.ts';
import type { RateRule } from '../../data/auth/rate-limit.ts';
import { ON_ANY_ACCOUNT, throttledLogIn } from '../../data/auth/sign-in-limits.ts';
import type { SizeLimit } from '../http/body-stream.ts';
import { acceptsHtml } from '../http/errors.ts';
import { sendJson } from '../http/send-json.ts';
import { keepLocale } from '../locales/keep-locale.ts';
import type { Call, Operation } from '../rest/call.ts';
import { readOptionalBody } from '../rest/read-json.ts';
import { credentialsOf, setMemberCookie } from './credentials.ts';
import { comesFromSite } from './same-site.ts';

const SIGN_UPS: RateRule = { name: 'signup', counts: 'sign-ups', max: 120, windowMs: 60_000 };

/** `POST /auth/signup` */
export const signUp: Operation = async (call) => {
  const { site, config, actor, address } = call;
  if (config.settings.signup !== true) {
    throw new AppError(403, 'This site takes no sign-ups. Its setting "signup" opens them.');
  }
  await site.rateLimiter.count(SIGN_UPS, address);
  // A site's own fields may be long, as a picture in a data URL is.
  const members = (await site.collections.catalog.current()).get(MEMBERS);
  const hasOwnFields = Object.values(members?.fields ?? {}).some((field) => field.signup);
  const { fields, fromText } = await readFields(call, hasOwnFields ? 'recordBytes' : 'authBodyBytes');
  await answerWith(call, fields, await site.members.signUp(fields, { fromText, cause: actor.cause }));
};

/** `POST /auth/login` */
export const logIn: Operation = async (call) => {
  const { site, address } = call;
  // The limit for any account applies before the body is read.
  const { fields, session } = await site.rateLimiter.throttleSignIn([[ON_ANY_ACCOUNT, address]], async () => {
    const { fields } = await readFields(call);
    return { fields, session: await checkPassword(call, fields) };
  });
  await answerWith(call, fields, session);
};

function checkPassword({ site, address }: Call, { email, password }: JsonObject): Promise<Session> {
  if (typeof email !== 'string' || typeof password !== 'string') {
    throw new AppError(400, 'Send "email" and "password", both as text.');
  }
  return throttledLogIn(site, address, { email, password });
}

/** `POST /auth/logout` */
export const logOut: Operation = async (call) => {
  const { key, bearer, cookie } = credentialsOf(call.request);
  const tokens = [key, bearer, comesFromSite(call.request, false) ? cookie : undefined];
  for (const token of tokens) if (token !== undefined) await call.site.members.logOut(token);
  await answerWith(call, (await readFields(call)).fields, undefined);
};

/** `GET /auth/userinfo` */
export const showMember: Operation = ({ actor, response }) => {
  if (!actor.member) throw new AppError(401, 'No member is signed in.');
  sendJson(response, 200, without(actor.member, META_FIELDS));
  return Promise.resolve();
};

export async function readFields(
  call: Call,
  maxBytes: SizeLimit = 'authBodyBytes',
): Promise<{ fields: JsonObject; fromText: boolean }> {
  const { value = {}, fromText } = await readOptionalBody(call, maxBytes);
  if (isJsonObject(value)) return { fields: value, fromText };
  throw new AppError(400, 'The body is a JSON object, or a form.');
}

/**
 * Sets the session cookie, or clears it if there is no session. A browser's form is redirected to its `redirect`, or to
 * the home page, in the visitor's language.
 */
export async function answerWith(
  { request, response }: Call,
  { redirect }: JsonObject,
  session: Session | undefined,
): Promise<void> {
  // Another site's form must not be able to sign a visitor in to an account of its choosing.
  if (comesFromSite(request, true)) setMemberCookie(response, session?.token);
  if (acceptsHtml(request)) {
    const isOnSite = typeof redirect === 'string' && /^\/(?!\/)[^\\\s\p{Cc}]*$/u.test(redirect);
    response.redirect(303, await keepLocale(request, isOnSite ? redirect : '/'));
    return;
  }
  sendJson(
    response,
    200,
    session ? { token: session.token, member: without(session.member, META_FIELDS) } : { success: true },
  );
}
