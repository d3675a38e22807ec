import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../../../api/hooks.ts';
import { LinkButton } from '../../../ui/button.tsx';
import { Dialog } from '../../../ui/dialog.tsx';
import { Snippet } from '../../../ui/snippet.tsx';
import { Loaded } from '../../../ui/states.tsx';

interface Props {
  collection: string;
  id: string;
  /** The site's scheme and host. */
  origin: string;
  onClose: () => void;
}

const POLL_MS = 1000;

export function ShareDialog({ onClose, ...record }: Props): ReactNode {
  const { collection, id } = record;
  // The autosave that starts the draft may still be on its way.
  const editing = useApi(
    'GET /draft',
    { collection, id },
    { gcTime: 0, refetchInterval: (data) => (data?.draft ? 0 : POLL_MS) },
  );
  return (
    <Dialog title="Share a preview" onClose={onClose}>
      <Loaded query={editing}>
        {(data) =>
          data?.draft ? (
            <DraftLink {...record} />
          ) : (
            <p>
              There are no unpublished changes to share yet. Write something, and a link will appear here.
            </p>
          )
        }
      </Loaded>
    </Dialog>
  );
}

function DraftLink({ collection, id, origin }: Omit<Props, 'onClose'>): ReactNode {
  const link = useApi('POST /draft/preview-link', { collection, id }, { gcTime: 0 });
  return (
    <Loaded query={link}>
      {({ address, days }) => (
        <>
          <p>
            Anyone with this link sees the site with your latest changes, without signing in. It works for{' '}
            {days} days, or until you publish or discard them.
          </p>
          <Snippet title="Preview link" text={origin + address} />
          <div className="row">
            <LinkButton icon={ExternalLink} href={origin + address}>
              Open in a new tab
            </LinkButton>
          </div>
        </>
      )}
    </Loaded>
  );
}
