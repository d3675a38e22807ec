import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { call, type Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Loaded } from '../../ui/states.tsx';
import { parseMetadata } from './metadata.tsx';
import { PayloadField, payloadOf } from './payload-field.tsx';
import { KINDS } from './status.tsx';

type Startable = Output<'GET /runs/startable'>[number];

export function StartDialog(): ReactNode {
  const parameters = useParameters();
  const [, navigate] = useLocation();
  const startable = useApi('GET /runs/startable');
  const [selected, setSelected] = useState('0');
  const [input, setInput] = useState('');
  const [ownId, setOwnId] = useState('');
  const [pairs, setPairs] = useState('');
  const chosen = startable.data?.[Number(selected)];
  // Once a run has started, its own screen has replaced this one.
  const close = (): void => {
    if (location.pathname.endsWith('/runs')) parameters.set({ new: null });
  };

  async function start(what: Startable): Promise<void> {
    const metadata = parseMetadata(pairs);
    if (!metadata) throw new Error('Write metadata as key=value, such as customer=c7.');
    const run = { ...what, input: payloadOf(input), id: ownId.trim() || undefined, metadata };
    const { id } = await call('POST /run', run);
    navigate(`/runs/${id}`, { replace: true });
  }

  if (!chosen) {
    return (
      <Dialog title="Run now" onClose={close}>
        <Loaded query={startable}>
          {() => (
            <p>
              There is nothing to run yet. A hook defines background work with <code>Cloud.workflow</code>,{' '}
              <code>Cloud.job</code> or <code>Cloud.cron</code>.
            </p>
          )}
        </Loaded>
      </Dialog>
    );
  }
  const options = (startable.data ?? []).map(
    ({ kind, name }, index) => [String(index), `${name} (${KINDS[kind].toLowerCase()})`] as const,
  );
  return (
    <FormDialog title="Run now" submit="Start" onSubmit={() => start(chosen)} onClose={close}>
      <SelectField label="What to run" options={options} value={selected} onChange={setSelected} />
      <PayloadField label="Input" value={input} onChange={setInput} />
      <TextField
        label="Id"
        hint="Leave it empty, and the server makes one."
        value={ownId}
        onChange={setOwnId}
      />
      <TextField
        label="Metadata"
        hint="Optional values to find the run by, such as customer=c7, plan=pro."
        value={pairs}
        onChange={setPairs}
      />
    </FormDialog>
  );
}
