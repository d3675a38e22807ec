import { useState, type ReactNode } from 'react';
import type { CertificateState } from '../../../server/tls/certificates.ts';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button } from '../../ui/button.tsx';
import { TextArea } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { formatDate } from '../../ui/format.ts';
import { Badge, Notice, type Tone } from '../../ui/notice.tsx';

export const CERTIFICATE_STATES: Record<CertificateState['state'], [Tone, string]> = {
  none: ['neutral', 'No certificate'],
  pending: ['accent', 'Certificate pending'],
  failed: ['danger', 'Certificate failed'],
  valid: ['good', 'Certificate valid'],
  expired: ['danger', 'Certificate expired'],
};

export function Certificate({ certificate }: { certificate: CertificateState }): ReactNode {
  const { domain, state, source, error, renewsAt } = certificate;
  const [tone, title] = CERTIFICATE_STATES[state];
  const [isUploading, setIsUploading] = useState(false);
  const retry = useAction(() => call('POST /certificate/retry', { domain }).then(() => 'Trying again'));
  const remove = useRemoval(() => ({
    title: 'Remove this certificate?',
    body: `${domain} cannot be reached over HTTPS until it has another certificate.`,
    confirm: 'Remove certificate',
    remove: () => call('DELETE /certificate', { domain }),
    successMessage: 'Certificate removed',
  }));

  return (
    <>
      <div className="row certificate">
        <Badge tone={tone}>{title}</Badge>
        <p className="note">{detailsOf(certificate)}</p>
        {error && renewsAt && <Button onClick={() => retry.run()}>Try again</Button>}
        {source === 'supplied' && <Button onClick={() => remove.run()}>Remove certificate</Button>}
        <Button onClick={() => setIsUploading(true)}>Use your own</Button>
      </div>
      {error && (
        <Notice tone="warn">
          {renewsAt && (
            <p>
              To issue a certificate, the DNS record above must be set and port 80 must reach this server. The
              last attempt failed with:
            </p>
          )}
          <p>{error}</p>
        </Notice>
      )}
      {isUploading && <UploadDialog domain={domain} onClose={() => setIsUploading(false)} />}
    </>
  );
}

function detailsOf({ state, issuer, expiresAt, renewsAt }: CertificateState): string {
  if (state === 'none')
    return 'The server does not order a certificate for this domain. Behind a reverse proxy, none is needed.';
  if (state === 'pending') return 'This takes a moment, if the DNS record points to this server.';
  const validity = expiresAt
    ? `Issued by ${issuer ?? 'an unknown issuer'}, valid until ${formatDate(expiresAt)}. `
    : '';
  return `${validity}${renewsAt ? `The next certificate will be ordered on ${formatDate(renewsAt)}.` : ''}`;
}

function UploadDialog({ domain, onClose }: { domain: string; onClose: () => void }): ReactNode {
  const [cert, setCert] = useState('');
  const [key, setKey] = useState('');
  const save = (): Promise<string> =>
    call('PUT /certificate', { domain, cert, key }).then(() => 'Certificate saved');
  const pem = { className: 'code tall', required: true, spellCheck: false };
  return (
    <FormDialog title={`Certificate for ${domain}`} submit="Save" onSubmit={save} onClose={onClose}>
      <TextArea
        {...pem}
        label="Certificate"
        hint="In PEM format, followed by its intermediate certificates."
        value={cert}
        onChange={setCert}
      />
      <TextArea
        {...pem}
        label="Private key"
        hint="It is stored encrypted, and never shown again."
        value={key}
        onChange={setKey}
      />
    </FormDialog>
  );
}
