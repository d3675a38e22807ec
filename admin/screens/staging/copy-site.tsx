import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { baseOf } from '../../api/place.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Notice } from '../../ui/notice.tsx';

type Copy = Output<'GET /sites/copies'>[number];

export function CopySiteDialog({
  site: { name },
  onClose,
}: {
  site: { name: string };
  onClose: () => void;
}): ReactNode {
  const [to, setTo] = useState(`${name}-staging`);
  return (
    <FormDialog
      title={`Make a staging copy of ${name}`}
      submit="Copy"
      onSubmit={() => call('POST /sites/copy', { name, to })}
      onClose={onClose}
    >
      <TextField
        label="Name of the copy"
        hint="It gets the site's code, content, media and secrets, but no domains or API keys. It sends no email until you switch that on."
        required
        value={to}
        onChange={setTo}
      />
    </FormDialog>
  );
}

/** The copies that are being made, with their progress, and how the latest ones ended. */
export function CopyNotices(): ReactNode {
  const { data: copies = [] } = useApi('GET /sites/copies', undefined, {
    refetchInterval: (known) => (known?.some(({ status }) => status === 'copying') ? 500 : 0),
  });
  const client = useQueryClient();
  const made = copies.filter(({ status }) => status === 'done').length;
  useEffect(() => {
    if (made > 0) void client.invalidateQueries({ queryKey: ['GET /sites'] });
  }, [client, made]);
  return copies.map((copy) => <CopyNotice key={copy.id} copy={copy} />);
}

function CopyNotice({
  copy: { id, name, status, progress, error, siteId, address },
}: {
  copy: Copy;
}): ReactNode {
  const withdraw = useAction(() => call('DELETE /sites/copy', { id }));
  const action = (
    <Button isBusy={withdraw.isBusy} onClick={() => withdraw.run()}>
      {status === 'copying' ? 'Stop' : 'Dismiss'}
    </Button>
  );

  if (status === 'failed') {
    return (
      <Notice tone="danger" action={action}>
        The copy {name} was not made. {error}
      </Notice>
    );
  }
  if (siteId !== null) {
    return (
      address && (
        <Notice tone="accent" action={action}>
          The staging copy is ready: <a href={`${baseOf(siteId)}/staging`}>open {name}</a>
        </Notice>
      )
    );
  }
  const written = progress?.phase === 'writing' && progress.total > 0 ? progress : undefined;
  return (
    <Notice tone="accent" action={action}>
      <div className="row">
        <progress aria-label={`Progress of ${name}`} max={written?.total} value={written?.records} />
        <span>
          Making {name}
          {written && `: ${written.records.toLocaleString()} of ${written.total.toLocaleString()} records`}
        </span>
      </div>
    </Notice>
  );
}
