import * as z from 'zod';
import type { OpenInvitation } from '../../../data/auth/invitations.ts';
import { emailSchema, passwordSchema } from '../../../data/auth/users.ts';
import { AppError } from '../../../data/errors.ts';
import { contextOf } from '../../http/request-context.ts';
import { describeOffer, linkTo, resetMessage } from '../account-links.ts';
import { accountRoute, type AccountCall } from '../route.ts';

const linkSchema = z.object({ token: z.string().max(200) });

const acceptanceSchema = linkSchema.extend({
  password: passwordSchema.optional(),
  /** Replaces an unverified `password`. */
  newPassword: passwordSchema.optional(),
});

/**
 * What someone who is not signed in does with a link. A token is only ever sent in a body, which is not logged. None of
 * these routes starts a session, so signing in afterwards still takes the second factor.
 */
export const accountLinkRoutes = {
  'POST /invitation/check': accountRoute({
    needs: 'nothing',
    input: linkSchema,
    async handle({ invitations, registry }, { token }) {
      const sites = await registry.current();
      const invitation = await invitations.open(token, sites);
      return {
        email: invitation.email,
        ...describeOffer(invitation.roles, sites),
        asks: passwordToAsk(invitation),
      };
    },
  }),

  'POST /invitation/accept': accountRoute({
    needs: 'nothing',
    input: acceptanceSchema,
    async handle(call, input) {
      const sites = await call.registry.current();
      const invitation = await call.invitations.open(input.token, sites);
      const password = await choosePassword(call, invitation, input);
      await call.invitations.accept(input.token, { seen: invitation.user, password }, sites);
      return { email: invitation.email };
    },
  }),

  'GET /password-reset': accountRoute({
    needs: 'nothing',
    handle: ({ adminMail }) => Promise.resolve({ isAvailable: adminMail.isAvailable() }),
  }),

  /** The account is looked up only after the response, so that its time cannot tell whether there is one. */
  'POST /password-reset': accountRoute({
    needs: 'nothing',
    input: z.object({ email: emailSchema }),
    async handle({ adminMail, passwordResets, request, users }, { email }) {
      if (!adminMail.isAvailable())
        throw new AppError(
          409,
          "This server is not set up to send mail. Ask the server's administrator for a link.",
        );
      await passwordResets.countRequest(email, contextOf(request).address);
      adminMail.sendLater(async () => {
        const user = await users.get(email);
        if (!user) return undefined;
        return resetMessage(
          email,
          linkTo(adminMail, 'reset', await passwordResets.issue(user, 'user')),
          'user',
        );
      });
    },
  }),

  'POST /password-reset/check': accountRoute({
    needs: 'nothing',
    input: linkSchema,
    handle: async ({ passwordResets }, { token }) => ({ email: (await passwordResets.open(token)).email }),
  }),

  'POST /password-reset/use': accountRoute({
    needs: 'nothing',
    input: linkSchema.extend({ password: passwordSchema }),
    async handle({ passwordResets, registry }, { token, password }) {
      const { email } = await passwordResets.use(token, password, await registry.current());
      return { email };
    },
  }),
};

/** A link that a site's administrator has seen does not say whether the address has an account. */
function passwordToAsk({ isVerified, user }: OpenInvitation): 'new' | 'newOrCurrent' | 'none' {
  if (!isVerified) return 'newOrCurrent';
  return user && user.passwordStatus === undefined ? 'none' : 'new';
}

/** Returns the password that accepting sets, or undefined if the account keeps its own. */
async function choosePassword(
  { accounts, request }: AccountCall,
  invitation: OpenInvitation,
  { password, newPassword }: z.output<typeof acceptanceSchema>,
): Promise<string | undefined> {
  const { email, isVerified, user } = invitation;
  if (passwordToAsk(invitation) === 'none') return undefined;
  if (password === undefined) throw new AppError(400, 'password: Enter a password');
  if (isVerified || !user) return password;

  // The link proves nothing, so whoever accepts must prove that the account is theirs.
  await accounts.checkPassword(email, password, contextOf(request).address).catch((error: unknown) => {
    throw error instanceof AppError && error.status === 401
      ? new AppError(
          403,
          'That password was not accepted. If you already sign in here, enter the one that you use.',
        )
      : error;
  });
  if (user.passwordStatus === undefined) return undefined;
  // The administrator of the site that first invited them may know the password, and must not gain this site by it.
  if (newPassword !== undefined && newPassword.normalize() !== password.normalize()) return newPassword;
  throw new AppError(400, 'To join another site, choose a new password that differs from your current one.', {
    name: 'NewPasswordRequiredError',
  });
}
