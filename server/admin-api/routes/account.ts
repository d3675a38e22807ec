import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { emailSchema, passwordSchema, type User } from '../../../data/auth/users.ts';
import { contextOf } from '../../http/request-context.ts';
import { sessionTokenOf, setSessionCookie } from '../cookie.ts';
import { accountRoute, type AccountCall } from '../route.ts';

export const accountRoutes = {
  'GET /session': accountRoute({
    needs: 'nothing',
    handle: async ({ user, users }) => ({
      user: user ?? null,
      needsSetup: !user && !(await users.hasAdministrator()),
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
    handle: async (call, { email, password }) => signIn(call, await checkPassword(call, email, password)),
  }),

  'DELETE /session': accountRoute({
    needs: 'nothing',
    async handle({ accounts, request, response }) {
      await accounts.endSession(sessionTokenOf(request) ?? '');
      setSessionCookie(response);
    },
  }),

  /** Ends the user's other sessions. */
  'PUT /password': accountRoute({
    needs: 'session',
    input: z.object({ current: z.string().max(1024), password: passwordSchema }),
    async handle(call, { current, password }) {
      const { email } = await checkPassword(call, call.author, current).catch((error: unknown) => {
        // Not 401: the session is still good.
        throw error instanceof AppError && error.status === 401
          ? new AppError(400, 'current: That is not your password')
          : error;
      });
      return signIn(call, await call.users.change(email, { password }));
    },
  }),
};

function checkPassword({ accounts, request }: AccountCall, email: string, password: string): Promise<User> {
  return accounts.checkPassword(email, password, contextOf(request).address);
}

async function signIn({ accounts, response }: AccountCall, user: User): Promise<User> {
  setSessionCookie(response, await accounts.startSession(user));
  return user;
}
