import { Link2, Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Screen, Sheet } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { DomainCard } from './domain-card.tsx';

export function Domains(): ReactNode {
  const [isAdding, setIsAdding] = useState(false);
  const mayAdd = useWorkspace().user.isServerAdministrator;
  const add = mayAdd && (
    <Button variant="primary" icon={Plus} onClick={() => setIsAdding(true)}>
      Add domain
    </Button>
  );
  return (
    <Screen title="Domains" actions={add}>
      <Loaded query={useApi('GET /domains', undefined, { refetchInterval: 5000 })}>
        {(domains) =>
          domains.length === 0 ? (
            <Empty icon={Link2} title="No domains yet">
              {mayAdd
                ? 'Add one to see the DNS record that points it to this server, and the status of its certificate.'
                : "The server's administrator can add one."}
            </Empty>
          ) : (
            <Sheet>
              {domains.map((entry) => (
                <DomainCard key={entry.domain} entry={entry} all={domains} />
              ))}
            </Sheet>
          )
        }
      </Loaded>
      {isAdding && <NewDomain onClose={() => setIsAdding(false)} />}
    </Screen>
  );
}

function NewDomain({ onClose }: { onClose: () => void }): ReactNode {
  const [domain, setDomain] = useState('');
  const add = (): Promise<string> =>
    call('POST /domain', { domain: domain.trim() }).then(() => 'Domain added');
  return (
    <FormDialog title="Add a domain" submit="Add" onSubmit={add} onClose={onClose}>
      <TextField
        label="Domain"
        required
        placeholder="www.example.com"
        hint="The site is served on this domain immediately. The admin is never served there."
        value={domain}
        onChange={setDomain}
      />
    </FormDialog>
  );
}
