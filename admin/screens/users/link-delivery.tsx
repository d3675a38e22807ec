import { useState, type ReactNode } from 'react';
import type { Delivery } from '../../../server/admin-api/account-links.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';

/** Shows the link if it must be passed on by hand, and otherwise returns the text of a toast. */
export type ReportDelivery = (email: string, delivery: Delivery) => string | undefined;

export function useLinkDelivery(): { report: ReportDelivery; dialog: ReactNode } {
  const [shown, setShown] = useState<{ email: string; link: string; hasFailed: boolean }>();
  const close = (): void => setShown(undefined);

  const report: ReportDelivery = (email, { mail, link }) => {
    if (mail === 'sent') return `Sent to ${email}`;
    if (link === null)
      throw new Error(`The mail to ${email} could not be sent. Check the address, or try again later.`);
    setShown({ email, link: new URL(link, location.origin).href, hasFailed: mail === 'failed' });
    return undefined;
  };

  const done = (
    <Button variant="primary" onClick={close}>
      Done
    </Button>
  );
  const dialog = shown && (
    <Dialog title="Copy the link now" onClose={close} footer={done}>
      {shown.hasFailed && (
        <Notice tone="warn">The mail could not be sent. The server's log has the reason.</Notice>
      )}
      <p>Give it to {shown.email}, and to nobody else. It works once, and cannot be shown again.</p>
      <Snippet title="Link" text={shown.link} />
    </Dialog>
  );
  return { report, dialog };
}
