import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { formatBytes, formatCount } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';
import { CERTIFICATE_STATES } from '../domains/certificate.tsx';

type Usage = Output<'GET /site/usage'>;
interface Site {
  id: string;
  name: string;
}

export const USAGE_HEADINGS = ['Storage', 'Requests in 24 h', 'Server errors', 'Certificate'];

const MB = 1_000_000;
const NEARLY_FULL = 0.9;
const WORST_FIRST = ['expired', 'failed', 'pending', 'none', 'valid'] as const;

/** The cells of one site's row, below `USAGE_HEADINGS`. Each row loads by itself, since a large site is slow to measure. */
export function UsageCells({ site }: { site: Site }): ReactNode {
  const { data: usage, error } = useApi('GET /site/usage', { id: site.id });
  const [isEditing, setIsEditing] = useState(false);
  if (!usage) {
    return (
      <td className="muted" colSpan={USAGE_HEADINGS.length}>
        {error?.message ?? 'Measuring…'}
      </td>
    );
  }

  const { storage, quotaMb, traffic, certificates } = usage;
  const share = quotaMb === null ? 0 : storage.total / (quotaMb * MB);
  const used = formatBytes(storage.total) + (quotaMb === null ? '' : ` of ${formatBytes(quotaMb * MB)}`);
  const worst = WORST_FIRST.find((each) => certificates.some(({ state }) => state === each));
  return (
    <>
      <td>
        <div className="row tight">
          <Button aria-label={`Storage of ${site.name}: ${used}`} onClick={() => setIsEditing(true)}>
            {used}
          </Button>
          {share >= NEARLY_FULL && <Badge tone="danger">{share >= 1 ? 'Full' : 'Nearly full'}</Badge>}
        </div>
        {isEditing && <QuotaDialog site={site} usage={usage} onClose={() => setIsEditing(false)} />}
      </td>
      <td>{formatCount(traffic.requests)}</td>
      <td>{traffic.failed > 0 ? <Badge tone="danger">{formatCount(traffic.failed)}</Badge> : 0}</td>
      <td>
        {worst ? (
          <Badge tone={CERTIFICATE_STATES[worst][0]}>{CERTIFICATE_STATES[worst][1]}</Badge>
        ) : (
          <span className="muted">None</span>
        )}
      </td>
    </>
  );
}

function QuotaDialog({ site, usage, onClose }: { site: Site; usage: Usage; onClose: () => void }): ReactNode {
  const { records, files, other } = usage.storage;
  const [text, setText] = useState(String(usage.quotaMb ?? ''));
  const save = (): Promise<string> =>
    call('PUT /site/quota', { id: site.id, megabytes: text === '' ? null : Number(text) }).then(
      () => 'Quota saved',
    );
  return (
    <FormDialog title={`Storage of ${site.name}`} submit="Save" onSubmit={save} onClose={onClose}>
      <dl className="facts">
        <dt>Records</dt>
        <dd>{formatBytes(records)}</dd>
        <dt>Media and files</dt>
        <dd>{formatBytes(files)}</dd>
        <dt>History, trash and the rest</dt>
        <dd>{formatBytes(other)}</dd>
      </dl>
      <TextField
        label="Quota in MB"
        type="number"
        min={1}
        hint="Beyond it, uploads and new records are refused. The site stays up, and can still be edited. Leave it empty for no quota."
        value={text}
        onChange={setText}
      />
    </FormDialog>
  );
}
