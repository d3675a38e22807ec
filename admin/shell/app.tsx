import { useQueryClient } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { User } from '../../data/auth/users.ts';
import { call } from '../api/client.ts';
import { useAction, useApi } from '../api/hooks.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Loaded } from '../ui/states.tsx';
import { Shell } from './shell.tsx';
import { SignInForm, Welcome } from './sign-in.tsx';

export function App(): ReactNode {
  const client = useQueryClient();
  const session = useApi('GET /session');
  // When a session expires, the screen and its unsaved work stay mounted below the sign-in dialog.
  const [lastUser, setLastUser] = useState<User>();
  if (session.data?.user && session.data.user !== lastUser) setLastUser(session.data.user);

  const signOut = useAction(async () => {
    await call('DELETE /session');
    client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'GET /session' });
    client.setQueryData(['GET /session', undefined], { user: null, needsSetup: false });
    await session.refetch();
    setLastUser(undefined);
  });

  return (
    <Loaded query={session}>
      {({ user, needsSetup }) =>
        !lastUser || (!user && signOut.isBusy) ? (
          <Welcome needsSetup={needsSetup} />
        ) : (
          <>
            <Shell key={lastUser.email} user={lastUser} signOut={signOut.run} />
            {!user && (
              <Dialog title="Sign in again">
                <p className="muted">Your session has ended. What you were working on is still here.</p>
                <SignInForm knownEmail={lastUser.email} />
              </Dialog>
            )}
          </>
        )
      }
    </Loaded>
  );
}
