import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { auditingAccount } from '../../../data/audit/users.ts';
import { newTotpKey } from '../../../data/auth/one-time-codes.ts';
import { isServerAdministrator } from '../../../data/auth/roles.ts';
import { emailSchema, type User } from '../../../data/auth/users.ts';
import { AppError } from '../../../data/errors.ts';
import { hostNameOf } from '../../../data/sites/host-name.ts';
import { liveIdOf } from '../../../data/sites/staging.ts';
import { contextOf } from '../../http/request-context.ts';
import { grantOf } from '../accounts.ts';
import { accountRoute, siteRoute, serverRoute, type AdminCall } from '../route.ts';
import { confirmPassword, ownAccount, renewSession } from '../sign-in.ts';

const passwordInput = z.object({ password: z.string().max(1024) });
const ruleInput = z.object({ isRequired: z.boolean() });

export const twoFactorRoutes = {
  'GET /two-factor': accountRoute({
    needs: 'session',
    async handle(call) {
      const { user } = ownAccount(call);
      const { secondFactors, secondFactorRules } = call.accounts;
      return {
        factor: (await secondFactors.describe(user)) ?? null,
        isRequired: await secondFactorRules.isRequiredOf(user),
      };
    },
  }),

  /** The only response that holds the key. It has no effect until `POST /two-factor` confirms it. */
  'POST /two-factor/key': accountRoute({
    needs: 'first step',
    input: passwordInput,
    async handle(call, { password }) {
      const { user, session } = await confirmPassword(call, password);
      // The host tells one server's entry in the app from another's. A colon would end the issuer in the URI.
      const host = hostNameOf(contextOf(call.request).host).replaceAll(':', '-');
      const offer = await newTotpKey(user.email, `Pagehook at ${host}`);
      await call.accounts.secondFactors.offer(user, session.id, offer.key);
      return offer;
    },
  }),

  /** Ends the user's other sessions. */
  'POST /two-factor': accountRoute({
    needs: 'first step',
    input: z.object({ code: z.string().max(100) }),
    async handle(call, { code }) {
      const { user, session } = ownAccount(call);
      const audit = await call.accounts.auditing(user, { action: 'user.two-factor-on' });
      const { epoch, recoveryCodes } = await call.accounts.secondFactors.confirm(
        user,
        session.id,
        code,
        audit,
      );
      await renewSession(call, grantOf(user, epoch));
      return { recoveryCodes };
    },
  }),

  'POST /two-factor/recovery-codes': accountRoute({
    needs: 'session',
    input: passwordInput,
    async handle(call, { password }) {
      const { user } = await confirmPassword(call, password);
      const audit = await call.accounts.auditing(user, { action: 'user.recovery-codes' });
      return { recoveryCodes: await call.accounts.secondFactors.regenerateRecoveryCodes(user, audit) };
    },
  }),

  'DELETE /two-factor': accountRoute({
    needs: 'session',
    input: passwordInput,
    async handle(call, { password }) {
      const { user } = await confirmPassword(call, password);
      const { secondFactors, secondFactorRules } = call.accounts;
      if (!(await secondFactors.stateOf(user)).isOn) return;
      if (await secondFactorRules.isRequiredOf(user))
        throw new AppError(409, 'Two-factor sign-in is required of you, so you cannot turn it off.');
      await secondFactors.turnOff(
        user,
        await call.accounts.auditing(user, { action: 'user.two-factor-off' }),
      );
    },
  }),

  'GET /two-factor/users': siteRoute({
    needs: 'administrator',
    async handle(call) {
      const { secondFactors, secondFactorRules } = call.accounts;
      const users = [];
      for (const user of await call.users.list()) {
        if (isListed(call, user))
          users.push({ email: user.email, isOn: (await secondFactors.stateOf(user)).isOn });
      }
      return {
        users,
        isRequiredOnSite: await secondFactorRules.isRequiredOn(call.config),
        isRequiredOnServer: await secondFactorRules.isRequiredOn('server'),
      };
    },
  }),

  'PUT /two-factor/site-rule': siteRoute({
    needs: 'administrator',
    input: ruleInput,
    handle: (call, { isRequired }) => setRule(call, call.config, isRequired),
  }),

  'PUT /two-factor/server-rule': serverRoute({
    input: ruleInput,
    handle: (call, { isRequired }) => setRule(call, 'server', isRequired),
  }),

  /** An account may reach several sites. Refusing a site's administrator only for those would reveal that it does. */
  'POST /two-factor/reset': serverRoute({
    input: z.object({ email: emailSchema }),
    async handle(call, { email }) {
      const user = await call.users.get(email);
      if (!user) throw new AppError(404, `There is no user ${email}.`);
      // Otherwise an administrator could turn off their own without their password.
      if (email === call.user?.email)
        throw new AppError(409, 'You cannot reset your own. Change it under "Your account".');
      const { secondFactors } = call.accounts;
      if (!(await secondFactors.stateOf(user)).isOn)
        throw new AppError(409, `Two-factor sign-in is off for ${email}.`);
      const event = { action: 'user.two-factor-reset', target: email } as const;
      await secondFactors.reset(
        user,
        auditingAccount(await call.registry.current(), user, call.principal, event),
      );
    },
  }),
};

async function setRule(
  { accounts, user, principal }: AdminCall,
  scope: AdminCall['config'] | 'server',
  isRequired: boolean,
): Promise<void> {
  if ((await accounts.secondFactorRules.isRequiredOn(scope)) === isRequired) return;
  if (isRequired && user && !(await accounts.secondFactors.stateOf(user)).isOn)
    throw new AppError(409, 'The rule would apply to you too. Turn on your own two-factor sign-in first.');
  const entry = auditing(scope === 'server' ? scope : { id: liveIdOf(scope) }, principal, {
    action: isRequired ? 'two-factor.require' : 'two-factor.waive',
    target: scope === 'server' ? 'the server' : 'the site',
  });
  await accounts.secondFactorRules.set(scope, isRequired, [entry]);
}

/** A site's administrator sees the users who were given a role on that site. */
function isListed({ roles, config }: AdminCall, user: User): boolean {
  return isServerAdministrator(roles) || liveIdOf(config) in user.sites;
}
