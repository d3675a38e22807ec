import { useState, type ReactNode } from 'react';
import { SCOPES, type Scope } from '../../../data/auth/scopes.ts';
import type { KeyInfo } from '../../../data/auth/site-keys.ts';
import type { Verb } from '../../../data/collections/actor.ts';
import { call } from '../../api/client.ts';
import { CheckGroup } from '../../ui/check-group.tsx';
import { FieldGroup } from '../../ui/field-group.tsx';
import { Checkbox, SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { Notice } from '../../ui/notice.tsx';

const VERBS: Verb[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

const ACCESS = [
  ['limited', 'Limited to some methods and paths'],
  ['scoped', 'For an AI agent, by MCP'],
  ['full', 'Full access to this site'],
] as const;

const SCOPE_LABELS: Record<Scope, string> = {
  read: 'Read: see records, drafts and media',
  draft: 'Draft: write drafts and upload files',
  publish: 'Publish: change what visitors see',
  delete: 'Delete: move records to the trash',
  code: 'Code: edit pages and hooks, and read the log',
};

export type NewKey = KeyInfo & { key: string };

interface Props {
  onMade: (made: NewKey) => void;
  onClose: () => void;
}

export function KeyDialog({ onMade, onClose }: Props): ReactNode {
  const [name, setName] = useState('');
  const [access, setAccess] = useState<(typeof ACCESS)[number][0]>('limited');
  const [scopes, setScopes] = useState<Scope[]>(['read', 'draft']);
  const [verbs, setVerbs] = useState<Verb[]>(['GET']);
  const [paths, setPaths] = useState<string[]>([]);
  const [origins, setOrigins] = useState<string[]>([]);

  async function make(): Promise<void> {
    if (access === 'limited' && verbs.length === 0) throw new Error('Choose at least one HTTP method.');
    if (access === 'scoped' && scopes.length === 0) throw new Error('Choose at least one scope.');
    const limits = { verbs, ...(paths.length > 0 && { paths }), ...(origins.length > 0 && { origins }) };
    const restrictions = { limited: limits, scoped: { scopes }, full: {} }[access];
    onMade(await call('POST /key', { name, ...restrictions }));
  }

  return (
    <FormDialog title="New API key" submit="Create" onSubmit={make} onClose={onClose}>
      <TextField label="Name" required placeholder="What will use it" value={name} onChange={setName} />
      <SelectField label="Access" options={ACCESS} value={access} onChange={setAccess} />
      {access === 'full' && <Notice tone="warn">Keep it on a server. It must never reach a browser.</Notice>}
      {access === 'scoped' && <ScopeFields scopes={scopes} onChange={setScopes} />}
      {access === 'limited' && (
        <>
          <CheckGroup label="HTTP methods" options={VERBS} value={verbs} onChange={setVerbs} />
          <ListField
            label="Paths"
            placeholder="/rest/posts/**"
            hint="Separated by commas. Leave it empty to allow every path."
            value={paths}
            onChange={setPaths}
          />
          <ListField
            label="Origins"
            placeholder="https://*.example.com"
            hint="The origins from which a browser may use the key. Leave it empty to allow any origin."
            value={origins}
            onChange={setOrigins}
          />
        </>
      )}
    </FormDialog>
  );
}

function ScopeFields({
  scopes,
  onChange,
}: {
  scopes: Scope[];
  onChange: (scopes: Scope[]) => void;
}): ReactNode {
  return (
    <>
      <FieldGroup label="Scopes" hint="An agent needs Read to change anything that already exists.">
        {SCOPES.map((scope) => (
          <Checkbox
            key={scope}
            label={SCOPE_LABELS[scope]}
            value={scopes.includes(scope)}
            onChange={(isOn) => onChange(isOn ? [...scopes, scope] : scopes.filter((each) => each !== scope))}
          />
        ))}
      </FieldGroup>
      {scopes.includes('code') && (
        <Notice tone="warn">
          Code can read the site's secrets and change all of its data. Give it only to a developer.
        </Notice>
      )}
    </>
  );
}
