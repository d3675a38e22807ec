import * as z from 'zod';
import { SESSION_MS, type Session } from '../../../data/auth/sessions.ts';
import { AppError } from '../../../data/errors.ts';
import { accountRoute, type AccountCall } from '../route.ts';
import { ownAccount } from '../sign-in.ts';

const MAX_LISTED = 100;

export const sessionRoutes = {
  /** This session, and then the others that were used most recently. */
  'GET /sessions': accountRoute({
    needs: 'session',
    async handle(call) {
      let total = 1;
      let recent: Session[] = [];
      for await (const batch of otherSessions(call)) {
        total += batch.length;
        recent = [...recent, ...batch].sort((a, b) => lastUseOf(b) - lastUseOf(a)).slice(0, MAX_LISTED - 1);
      }
      const sessions = [ownAccount(call).session, ...recent].map((session, index) => ({
        id: session.id,
        isCurrent: index === 0,
        userAgent: session.stored.userAgent ?? null,
        address: session.stored.address ?? null,
        lastUsed: new Date(index === 0 ? Date.now() : lastUseOf(session)).toISOString(),
      }));
      return { sessions, total };
    },
  }),

  'DELETE /sessions/one': accountRoute({
    needs: 'session',
    input: z.object({ id: z.string() }),
    async handle(call, { id }) {
      const { session } = ownAccount(call);
      if (session.id === id) return end(call, [session]);
      for await (const batch of otherSessions(call)) {
        const found = batch.find((each) => each.id === id);
        if (found) return end(call, [found]);
      }
      throw new AppError(404, 'You have no such session. It may have ended already.');
    },
  }),

  'DELETE /sessions/others': accountRoute({
    needs: 'session',
    async handle(call) {
      for await (const batch of otherSessions(call)) await end(call, batch);
    },
  }),
};

async function* otherSessions(call: AccountCall): AsyncIterable<Session[]> {
  const { session } = ownAccount(call);
  for await (const batch of call.accounts.sessions.list(session.stored)) {
    const others = batch.filter(({ id }) => id !== session.id);
    if (others.length > 0) yield others;
  }
}

async function end(call: AccountCall, sessions: Session[]): Promise<void> {
  const event = { action: 'user.sessions-end', count: sessions.length } as const;
  await call.accounts.sessions.end(sessions, await call.accounts.auditing(ownAccount(call).user, event));
}

/** With no use on record, it is the time of signing in. */
function lastUseOf({ stored, expiresAt }: Session): number {
  return stored.lastUsed ?? expiresAt - SESSION_MS;
}
