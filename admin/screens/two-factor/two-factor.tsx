import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button, LinkButton } from '../../ui/button.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import './two-factor.css';

/** Where an administrator requires two-factor sign-in, and the server's administrator resets it for a user. */
export function TwoFactor(): ReactNode {
  return (
    <Screen title="Two-factor sign-in">
      <Loaded query={useApi('GET /two-factor/users')}>
        {({ users, ...rules }) => (
          <Sheet>
            <RulesCard {...rules} />
            <UsersCard users={users} />
          </Sheet>
        )}
      </Loaded>
    </Screen>
  );
}

function RulesCard({
  isRequiredOnSite,
  isRequiredOnServer,
}: {
  isRequiredOnSite: boolean;
  isRequiredOnServer: boolean;
}): ReactNode {
  const { user, site } = useWorkspace();
  const ask = useAsk();
  const lacksOwn = useApi('GET /two-factor').data?.factor === null;
  const setRule = useAction(
    async ({ scope, isRequired }: { scope: 'site' | 'server'; isRequired: boolean }) => {
      const question = {
        title: 'Require two-factor sign-in?',
        body: 'Anyone who does not have it must set it up before they can go on, even if they are signed in now.',
        confirm: 'Require it',
      };
      if (isRequired && !(await ask(question))) return undefined;
      await call(`PUT /two-factor/${scope}-rule`, { isRequired });
      return 'Saved';
    },
  );

  return (
    <Card title="Who must use it" about="Anyone else can still turn it on for their own account.">
      {lacksOwn && (
        <Notice tone="accent" action={<LinkButton href="/account">Your account</LinkButton>}>
          Turn it on for yourself first, since a rule applies to you too.
        </Notice>
      )}
      <Checkbox
        label={`Everyone with a role on ${site.name}`}
        disabled={lacksOwn}
        value={isRequiredOnSite}
        onChange={(isRequired) => setRule.run({ scope: 'site', isRequired })}
      />
      {user.isServerAdministrator ? (
        <Checkbox
          label="Every user of this server"
          disabled={lacksOwn}
          value={isRequiredOnServer}
          onChange={(isRequired) => setRule.run({ scope: 'server', isRequired })}
        />
      ) : (
        isRequiredOnServer && (
          <p className="note">The server's administrator requires it of everyone in any case.</p>
        )
      )}
    </Card>
  );
}

function UsersCard({ users }: { users: { email: string; isOn: boolean }[] }): ReactNode {
  const { user: me } = useWorkspace();
  const reset = useRemoval((email: string) => ({
    title: `Reset two-factor sign-in for ${email}?`,
    body: 'They are signed out, and their password alone then lets them in, so make sure that the request came from them.',
    confirm: 'Reset',
    remove: () => call('POST /two-factor/reset', { email }),
    successMessage: 'Two-factor sign-in reset',
  }));
  return (
    <Card
      title="Who has it"
      about={`${me.isServerAdministrator ? 'Reset it' : "Ask the server's administrator to reset it"} for someone who has lost both their phone and their recovery codes.`}
    >
      <ul className="account-list" aria-label="Users">
        {users.map(({ email, isOn }) => (
          <li key={email}>
            <span className="grow">{email}</span>
            {me.isServerAdministrator && isOn && email !== me.email && (
              <Button aria-label={`Reset ${email}`} onClick={() => reset.run(email)}>
                Reset
              </Button>
            )}
            {isOn ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>}
          </li>
        ))}
      </ul>
    </Card>
  );
}
