import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { Button } from '../../ui/button.tsx';
import { Screen, Tabs } from '../../ui/layout.tsx';
import { AutomaticRedirects } from './automatic.tsx';
import { MissingPaths } from './missing.tsx';
import { RedirectDialog, type Editing } from './redirect-dialog.tsx';
import { WrittenRedirects } from './written.tsx';

const [WRITTEN, AUTOMATIC, MISSING] = ['/redirects', '/redirects/automatic', '/redirects/missing'];

export function Redirects(): ReactNode {
  const [path] = useLocation();
  const tab = path === AUTOMATIC || path === MISSING ? path : WRITTEN;
  const [editing, setEditing] = useState<Editing>();

  return (
    <Screen
      title="Redirects"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setEditing({})}>
          New redirect
        </Button>
      }
    >
      <Tabs
        label="Redirects"
        value={tab}
        tabs={[
          [WRITTEN, 'Written'],
          [AUTOMATIC, 'Automatic'],
          [MISSING, 'Not found'],
        ]}
      />
      {tab === WRITTEN && <WrittenRedirects onEdit={(saved) => setEditing({ saved })} />}
      {tab === AUTOMATIC && <AutomaticRedirects />}
      {tab === MISSING && <MissingPaths onRedirect={(from) => setEditing({ from })} />}
      {editing && <RedirectDialog {...editing} onClose={() => setEditing(undefined)} />}
    </Screen>
  );
}
