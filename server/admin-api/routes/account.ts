import * as z from 'zod';
import { emailSchema, passwordSchema } from '../../../data/auth/users.ts';
import { grantOf } from '../accounts.ts';
import { clientOf, setSessionCookie } from '../cookie.ts';
import { accountRoute } from '../route.ts';
import { confirmPassword, renewSession, signIn } from '../sign-in.ts';
import { sessionRoutes } from './sessions.ts';
import { twoFactorRoutes } from './two-factor.ts';

export const accountRoutes = {
  ...sessionRoutes,
  ...twoFactorRoutes,

  'GET /session': accountRoute({
    needs: 'nothing',
    handle: async ({ signedIn, users }) => ({
      user: signedIn?.user ?? null,
      needsSetup: !signedIn && !(await users.hasAdministrator()),
      ...(signedIn?.needsTwoFactor && { needsTwoFactor: true }),
    }),
  }),

  'POST /setup': accountRoute({
    needs: 'nothing',
    input: z.object({ token: z.string(), email: emailSchema, password: passwordSchema }),
    handle: async (call, { token, email, password }) =>
      signIn(call, await call.accounts.setUp(token, email, password)),
  }),

  'POST /session': accountRoute({
    needs: 'nothing',
    input: z.object({ email: emailSchema, password: z.string().max(1024) }),
    handle: async (call, { email, password }) =>
      signIn(call, await call.accounts.checkPassword(email, password, clientOf(call.request).address)),
  }),

  'POST /session/code': accountRoute({
    needs: 'nothing',
    input: z.object({ challenge: z.string(), code: z.string().max(100) }),
    async handle({ accounts, request, response }, { challenge, code }) {
      const { user, token } = await accounts.answerChallenge(challenge, code, clientOf(request));
      setSessionCookie(response, token);
      return user;
    },
  }),

  'DELETE /session': accountRoute({
    needs: 'nothing',
    async handle({ accounts, signedIn, response }) {
      if (signedIn) {
        const audit = await accounts.auditing(signedIn.user, { action: 'user.sign-out' });
        await accounts.sessions.end([signedIn.session], audit);
      }
      setSessionCookie(response);
    },
  }),

  /** Ends the user's other sessions. */
  'PUT /password': accountRoute({
    needs: 'session',
    input: z.object({ current: z.string().max(1024), password: passwordSchema }),
    async handle(call, { current, password }) {
      const { user, session } = await confirmPassword(call, current, 'current: That is not your password');
      const by = { principal: call.principal, sites: await call.registry.current() };
      const changed = await call.users.changeOwnPassword(user, password, by);
      await renewSession(call, grantOf(changed, session.stored.epoch));
      return changed;
    },
  }),
};
