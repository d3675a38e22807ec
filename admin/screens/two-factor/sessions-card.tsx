import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { Button } from '../../ui/button.tsx';
import { counted, formatDate } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import './two-factor.css';

// The first match wins, since a user agent also names the browsers and systems that it imitates.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox\/|FxiOS\//,
  Chrome: /Chrome\/|CriOS\//,
  Safari: /Safari\//,
};
const SYSTEMS = {
  iPhone: /iPhone/,
  iPad: /iPad/,
  Android: /Android/,
  Windows: /Windows/,
  Mac: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

export function SessionsCard(): ReactNode {
  const endOne = useAction(async (id: string) => {
    await call('DELETE /sessions/one', { id });
    return 'Signed out there';
  });
  const endOthers = useAction(async () => {
    await call('DELETE /sessions/others');
    return 'Signed out everywhere else';
  });

  return (
    <Card
      title="Where you are signed in"
      about="If you do not recognise one, sign it out and change your password."
    >
      <Loaded query={useApi('GET /sessions')}>
        {({ sessions, total }) => (
          <>
            <ul className="account-list" aria-label="Sessions">
              {sessions.map(({ id, isCurrent, userAgent, address, lastUsed }) => (
                <li key={id}>
                  <div className="grow">
                    <p title={userAgent ?? undefined}>{describeBrowser(userAgent)}</p>
                    <p className="note">
                      {address ?? 'Unknown address'} · Last used {formatDate(lastUsed)}
                    </p>
                  </div>
                  {isCurrent ? (
                    <Badge tone="accent">This browser</Badge>
                  ) : (
                    <Button
                      aria-label={`Sign out ${describeBrowser(userAgent)}`}
                      onClick={() => endOne.run(id)}
                    >
                      Sign out
                    </Button>
                  )}
                </li>
              ))}
            </ul>
            {total > sessions.length && (
              <p className="note">And {counted(total - sessions.length, 'older session')}.</p>
            )}
            {total > 1 && (
              <div>
                <Button isBusy={endOthers.isBusy} onClick={() => endOthers.run()}>
                  Sign out everywhere else
                </Button>
              </div>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function describeBrowser(userAgent: string | null): string {
  if (!userAgent) return 'Unknown browser';
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([, pattern]) => pattern.test(userAgent))?.[0],
  );
  return browser && system ? `${browser} on ${system}` : userAgent;
}
