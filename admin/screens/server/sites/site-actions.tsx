import { Download, FlaskConical, Pencil, Play, Star, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { call, send, type Output } from '../../../api/client.ts';
import { useAction } from '../../../api/hooks.ts';
import { baseOf } from '../../../api/place.ts';
import { useWorkspace } from '../../../shell/workspace.ts';
import { ActionMenu } from '../../../ui/action-menu.tsx';
import { useAsk } from '../../../ui/ask.tsx';
import { Dialog } from '../../../ui/dialog.tsx';
import { TextField } from '../../../ui/fields.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { saveFile } from '../../../ui/save-file.ts';
import { CopySiteDialog } from '../../staging/copy-site.tsx';

type Site = Output<'GET /sites'>[number];

interface DialogProps {
  site: Site;
  onClose: () => void;
}

const DIALOGS = {
  copy: CopySiteDialog,
  rename: RenameSite,
  export: ExportSite,
  makeDefault: MakeDefault,
  delete: DeleteSite,
};

/** Reloads this screen as part of another site, or of the default one. */
const reopenIn = (siteId: string | undefined): void => location.assign(`${baseOf(siteId)}/all-sites`);

export function SiteActions({ site }: { site: Site }): ReactNode {
  const ask = useAsk();
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const resume = useAction(async () => {
    const body =
      'Its mail, webhooks, jobs and schedules will run. If its original is running too, they will run twice.';
    if (!(await ask({ title: `Start the background work of ${site.name}?`, body, confirm: 'Start' }))) return;
    await call('POST /sites/resume', { name: site.name });
  });
  const Open = open && DIALOGS[open];
  const items = [
    { label: 'Rename', icon: Pencil, onChoose: () => setOpen('rename') },
    { label: 'Make a staging copy', icon: FlaskConical, onChoose: () => setOpen('copy') },
    ...(site.isDefault || site.stagingOf
      ? []
      : [{ label: 'Make default', icon: Star, onChoose: () => setOpen('makeDefault') }]),
    ...(site.isPaused ? [{ label: 'Start background work', icon: Play, onChoose: () => resume.run() }] : []),
    { label: 'Export', icon: Download, onChoose: () => setOpen('export') },
    { label: 'Delete', icon: Trash2, onChoose: () => setOpen('delete') },
  ];
  return (
    <>
      <ActionMenu label={`Actions for ${site.name}`} items={items} />
      {/* In a table's cell, a dialog would inherit its alignment. */}
      {Open && createPortal(<Open site={site} onClose={() => setOpen(undefined)} />, document.body)}
    </>
  );
}

function RenameSite({ site, onClose }: DialogProps): ReactNode {
  const [to, setTo] = useState(site.name);
  const rename = (): Promise<string> =>
    call('POST /sites/rename', { name: site.name, to }).then(() => 'Site renamed');
  return (
    <FormDialog title={`Rename ${site.name}`} submit="Rename" onSubmit={rename} onClose={onClose}>
      <TextField
        label="Name"
        required
        hint="Its domains, data and users stay as they are. If it has a folder, change the name in site.json too."
        value={to}
        onChange={setTo}
      />
    </FormDialog>
  );
}

function MakeDefault({ site, onClose }: DialogProps): ReactNode {
  const { site: current, sites } = useWorkspace();
  const before = sites.find(({ isDefault }) => isDefault);
  return (
    <FormDialog
      title={`Make ${site.name} the default site?`}
      submit="Make default"
      onSubmit={() => call('POST /sites/default', { name: site.name }).then(() => reopenIn(current.id))}
      onClose={onClose}
    >
      <p>
        The default site answers at every address that no site lists as a domain. After this, {before?.name}{' '}
        is served only on its own domains, if it has any.
      </p>
    </FormDialog>
  );
}

function ExportSite({ site: { name }, onClose }: DialogProps): ReactNode {
  const [passphrase, setPassphrase] = useState('');
  async function download(): Promise<void> {
    const response = await send('POST /sites/export', { name, passphrase: passphrase || undefined });
    saveFile(await response.blob(), `${name}.tar.gz`);
  }
  return (
    <FormDialog title={`Export ${name}`} submit="Download" onSubmit={download} onClose={onClose}>
      <p>The archive holds the whole site, including its members' personal data. Keep it somewhere safe.</p>
      <TextField
        label="Passphrase (optional)"
        type="password"
        autoComplete="new-password"
        minLength={12}
        hint="With one, the site's secrets can be imported on another server. It encrypts only those."
        value={passphrase}
        onChange={setPassphrase}
      />
    </FormDialog>
  );
}

function DeleteSite({ site, onClose }: DialogProps): ReactNode {
  const { site: current, sites } = useWorkspace();
  const [typed, setTyped] = useState('');
  const { name } = site;
  if (site.isDefault) {
    return (
      <Dialog title={`${name} is the default site`} onClose={onClose}>
        <p>
          To delete it, first{' '}
          {sites.length === 1 ? 'add or import another site, and make that' : 'make another site'} the
          default.
        </p>
      </Dialog>
    );
  }

  async function remove(): Promise<string> {
    if (typed.trim() !== name.trim()) throw new Error(`Type ${name} to delete this site.`);
    await call('POST /sites/delete', { name });
    if (site.id === current.id || site.id === current.stagingOf) reopenIn(undefined);
    return 'Site deleted';
  }
  return (
    <FormDialog title={`Delete ${name}?`} submit="Delete site" onSubmit={remove} onClose={onClose}>
      <p>
        The site goes off the web at once, with any staging copies. You can bring it back for 30 days, and
        then all of its data is erased.
      </p>
      <TextField label="Type the site's name to confirm" required value={typed} onChange={setTyped} />
    </FormDialog>
  );
}
