import { useQueryClient } from '@tanstack/react-query';
import { lazy, Suspense, useState, type ReactNode } from 'react';
import type { User } from '../../data/auth/users.ts';
import { call } from '../api/client.ts';
import { useAction, useApi } from '../api/hooks.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Loaded } from '../ui/states.tsx';
import { Shell } from './shell.tsx';
import { SignInForm, Welcome } from './sign-in.tsx';

const SetUpDialog = lazy(async () => ({
  default: (await import('../screens/two-factor/set-up.tsx')).SetUpDialog,
}));

export function App(): ReactNode {
  const client = useQueryClient();
  const session = useApi('GET /session');
  // When a session expires, the screen and its unsaved work stay mounted below the sign-in dialog.
  const [lastUser, setLastUser] = useState<User>();
  // The same goes for a second factor that becomes required. Its dialog outlasts the need, to show the recovery codes.
  const [isSettingUp, setIsSettingUp] = useState(false);
  const { user: current, needsTwoFactor } = session.data ?? {};
  if (needsTwoFactor && !isSettingUp) setIsSettingUp(true);
  if (!current && isSettingUp) setIsSettingUp(false);
  if (current && !needsTwoFactor && current !== lastUser) setLastUser(current);

  const signOut = useAction(async () => {
    await call('DELETE /session');
    client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'GET /session' });
    client.setQueryData(['GET /session', undefined], { user: null, needsSetup: false });
    await session.refetch();
    setLastUser(undefined);
  });

  return (
    <>
      <Loaded query={session}>
        {({ user, needsSetup }) =>
          !lastUser || (!user && signOut.isBusy) ? (
            !user && <Welcome needsSetup={needsSetup} />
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
      {isSettingUp && (
        <Suspense>
          <SetUpDialog
            signOut={needsTwoFactor ? signOut.run : undefined}
            onClose={() => setIsSettingUp(false)}
          />
        </Suspense>
      )}
    </>
  );
}
