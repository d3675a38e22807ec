import { KeyRound, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Webhook } from '../../../data/sites/background-settings.ts';
import { useApi } from '../../api/hooks.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { generateWebhookSecret, SecretDialog } from './secret-dialog.tsx';

const DEFAULT_SECRET = 'WEBHOOK_SECRET';

interface Props {
  webhooks: Webhook[];
  onChange: (webhooks: Webhook[]) => void;
}

export function WebhooksCard({ webhooks, onChange }: Props): ReactNode {
  const secrets = useApi('GET /secrets').data ?? [];
  const [generated, setGenerated] = useState<{ index: number; name: string; value: string }>();
  const changeAt = (index: number, changes: Partial<Webhook>): void =>
    onChange(webhooks.map((webhook, at) => (at === index ? { ...webhook, ...changes } : webhook)));
  const add = (
    <Button icon={Plus} onClick={() => onChange([...webhooks, { url: '', events: [] }])}>
      Add a webhook
    </Button>
  );
  return (
    <Card title="Webhooks" about="Each event that matches is posted to the URL, with retries." actions={add}>
      {webhooks.map((webhook, index) => {
        const change = (changes: Partial<Webhook>): void => changeAt(index, changes);
        return (
          <div key={index} className="row webhook" role="group" aria-label={`Webhook ${index + 1}`}>
            <TextField
              label="URL"
              type="url"
              placeholder="https://example.com/hook"
              value={webhook.url}
              onChange={(url) => change({ url })}
            />
            <ListField
              label="Events"
              placeholder="order.*"
              value={webhook.events}
              onChange={(events) => change({ events })}
            />
            <SelectField
              label="Signed with"
              options={[
                ['', `Default (${DEFAULT_SECRET}${secrets.includes(DEFAULT_SECRET) ? '' : ', not set'})`],
                ...secrets,
              ]}
              value={webhook.secretEnv ?? ''}
              onChange={(name) => change({ secretEnv: name || undefined })}
            />
            <Button
              icon={KeyRound}
              onClick={() =>
                setGenerated({ index, name: unusedName(secrets), value: generateWebhookSecret() })
              }
            >
              Generate a secret
            </Button>
            <IconButton
              label="Remove this webhook"
              icon={Trash2}
              onClick={() => onChange(webhooks.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      {generated && (
        <SecretDialog
          suggested={generated}
          taken={secrets}
          onSaved={(secretEnv) => changeAt(generated.index, { secretEnv })}
          onClose={() => setGenerated(undefined)}
        />
      )}
    </Card>
  );
}

/** Finds an unused name, so that a new secret does not replace one that another receiver relies on. */
function unusedName(taken: string[]): string {
  let name = DEFAULT_SECRET;
  for (let number = 2; taken.includes(name); number++) name = `${DEFAULT_SECRET}_${number}`;
  return name;
}
