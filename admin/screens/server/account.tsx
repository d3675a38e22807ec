import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { applyTheme, chosenTheme, type Theme } from '../../shell/theme.ts';
import { useIsDeveloper, useWorkspace } from '../../shell/workspace.ts';
import { MOD } from '../../state/use-shortcut.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { Card, Screen, Segments, Sheet } from '../../ui/layout.tsx';
import { Badge, ErrorNotice } from '../../ui/notice.tsx';
import { SessionsCard } from '../two-factor/sessions-card.tsx';
import { TwoFactorCard } from '../two-factor/two-factor-card.tsx';

const THEMES = [
  ['system', 'System'],
  ['light', 'Light'],
  ['dark', 'Dark'],
] as const;
const KEYS = [
  [`${MOD} K`, 'Go to a screen, page, hook or collection'],
  [`${MOD} S`, 'Save. A page is saved as a draft'],
  [`${MOD} Enter`, 'Publish the page, or run the snippet'],
  ['Ctrl Space', 'Autocomplete, in an editor'],
  ['Esc, then Tab', 'Leave an editor'],
];
const EDITOR_KEYS = [
  [`${MOD} K`, 'Go to a screen'],
  [`${MOD} S`, 'Save'],
];

export function Account(): ReactNode {
  const { user } = useWorkspace();
  const shortcuts = useIsDeveloper() ? KEYS : EDITOR_KEYS;
  const [theme, setTheme] = useState(chosenTheme);
  const choose = (chosen: Theme): void => {
    applyTheme(chosen);
    setTheme(chosen);
  };
  return (
    <Screen title={user.email} status={<Badge>{user.role}</Badge>}>
      <Sheet>
        <Card
          title="Theme"
          about="For this browser."
          actions={<Segments label="Theme" tabs={THEMES} value={theme} onChange={choose} />}
        />
        <PasswordCard />
        <TwoFactorCard />
        <SessionsCard />
        <Card title="Keyboard shortcuts">
          <dl className="facts">
            {shortcuts.flatMap(([keys = '', does]) => [
              <dt key={keys}>{keys}</dt>,
              <dd key={does}>{does}</dd>,
            ])}
          </dl>
        </Card>
      </Sheet>
    </Screen>
  );
}

function PasswordCard(): ReactNode {
  const blank = { current: '', password: '' };
  const [typed, setTyped] = useState(blank);
  const change = useAction(
    async () => {
      await call('PUT /password', typed);
      setTyped(blank);
      return 'Password changed';
    },
    { showsError: true },
  );
  return (
    <Card title="Password" about="Changing it signs you out everywhere else.">
      <Form onSubmit={change.run}>
        <div className="columns">
          <TextField
            label="Current password"
            type="password"
            autoComplete="current-password"
            required
            value={typed.current}
            onChange={(current) => setTyped({ ...typed, current })}
          />
          <TextField
            label="New password"
            type="password"
            autoComplete="new-password"
            required
            minLength={8}
            value={typed.password}
            onChange={(password) => setTyped({ ...typed, password })}
          />
        </div>
        <ErrorNotice error={change.error} />
        <div>
          <Button type="submit" isBusy={change.isBusy}>
            Change password
          </Button>
        </div>
      </Form>
    </Card>
  );
}
