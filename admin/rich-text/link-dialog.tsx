import { useId, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { Form } from '../ui/form.tsx';

export interface LinkTarget {
  href: string;
  /** What to show if no text is selected. */
  text: string;
  /** `collection/id`, for a link to a record. */
  record?: string;
}

interface Props {
  href: string;
  onChoose: (target: LinkTarget) => void;
  onClose: () => void;
}

export function LinkDialog({ href, onChoose, onClose }: Props): ReactNode {
  const formId = useId();
  const [typed, setTyped] = useState(href);
  const [error, setError] = useState<string>();
  function choose(target: LinkTarget): void {
    onClose();
    onChoose(target);
  }
  function submit(): void {
    const address = addressOf(typed.trim());
    if (address) choose({ href: address, text: typed.trim() });
    else setError('Enter an address such as www.example.com or tickets@example.com.');
  }

  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" type="submit" form={formId}>
        Add link
      </Button>
    </>
  );
  return createPortal(
    <Dialog title="Link" onClose={onClose} footer={footer}>
      <Form id={formId} onSubmit={submit}>
        <TextField
          label="Address"
          hint="A web address, an email address or a phone number"
          error={error}
          value={typed}
          onChange={setTyped}
        />
      </Form>
    </Dialog>,
    document.body,
  );
}

/** Completes an address as people type it. Without its scheme, a browser would take it for a page of this site. */
function addressOf(typed: string): string | undefined {
  if (/^(https?:\/\/|mailto:|tel:|sms:)\S|^[/#?]/i.test(typed)) return typed;
  if (/^[^\s@/:]+@[^\s@/]+\.\w+$/.test(typed)) return `mailto:${typed}`;
  if (/^\+?[\d\s().-]{5,}$/.test(typed)) return `tel:${typed.replace(/[^+\d]/g, '')}`;
  if (/^[^\s/:]+\.[^\s/:.]{2,}(:\d+)?([/?#]\S*)?$/.test(typed)) return `https://${typed}`;
  return undefined;
}
