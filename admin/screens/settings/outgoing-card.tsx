import type { ReactNode } from 'react';
import type { BackgroundSettings } from '../../../data/sites/background-settings.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { TextField } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';

interface Props {
  settings: BackgroundSettings;
  onChange: (changes: BackgroundSettings) => void;
}

export function OutgoingCard({ settings, onChange }: Props): ReactNode {
  const { mailFrom = '', notifyFailures = [], allowHosts = [] } = settings;
  const { isServerAdministrator } = useWorkspace().user;
  return (
    <Card title="Email and outgoing requests">
      <div className="columns">
        <TextField
          label="Sender address"
          placeholder="Shop <shop@example.com>"
          hint="Leave it empty to use the server's default sender."
          value={mailFrom}
          onChange={(text) => onChange({ mailFrom: text })}
        />
        <ListField
          label="Notify of failed runs"
          placeholder="team@example.com"
          hint="These addresses get an email when a background run fails permanently."
          value={notifyFailures}
          onChange={(addresses) => onChange({ notifyFailures: addresses })}
        />
      </div>
      {isServerAdministrator && (
        <ListField
          label="Allowed private hosts"
          placeholder="search.internal, localhost:8080"
          hint="Hooks and webhooks can connect only to public IP addresses and to these hosts."
          value={allowHosts}
          onChange={(hosts) => onChange({ allowHosts: hosts })}
        />
      )}
    </Card>
  );
}
