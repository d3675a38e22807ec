import { useId, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { useApi } from '../api/hooks.ts';
import { MediaPicker } from '../screens/media/media-picker.tsx';
import { useDebounced } from '../state/use-debounced.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { Form } from '../ui/form.tsx';

export interface LinkTarget {
  href: string;
  /** What to show if no text is selected. */
  text: string;
  /** `collection/id`, for a link to a record. */
  record?: string | undefined;
}

interface Props {
  /** The link that is being changed. */
  current?: Omit<LinkTarget, 'text'> | undefined;
  onChoose: (target: LinkTarget) => void;
  onClose: () => void;
}

/** One box takes an address, or searches the records that have one. A link may also lead to a file. */
export function LinkDialog({ current, onChoose, onClose }: Props): ReactNode {
  const formId = useId();
  const [typed, setTyped] = useState(current?.href ?? '');
  const [error, setError] = useState<string>();
  const [isChoosingFile, setIsChoosingFile] = useState(false);
  const text = typed.trim();
  const isUnchanged = text === current?.href;
  const search = useDebounced(isUnchanged ? '' : text);
  const { data: targets = [] } = useApi('GET /link-targets', { search }, { keepsPreviousData: true });

  function choose(target: LinkTarget): void {
    onClose();
    onChoose(target);
  }
  function submit(): void {
    const href = addressOf(text);
    if (isUnchanged) choose({ ...current, text });
    else if (href) choose({ href, text });
    else
      setError(
        `Enter an address such as www.example.com${targets.length > 0 ? ', or choose a page below' : ''}.`,
      );
  }

  if (isChoosingFile) {
    return (
      <MediaPicker
        imagesOnly={false}
        isPrivate={false}
        onChoose={({ _id, origname }) => onChoose({ href: `/media/${_id}`, text: origname })}
        onClose={onClose}
      />
    );
  }
  const footer = (
    <>
      <div className="grow">
        <Button variant="quiet" onClick={() => setIsChoosingFile(true)}>
          Link to a file
        </Button>
      </div>
      <Button variant="primary" type="submit" form={formId}>
        Add link
      </Button>
    </>
  );
  return createPortal(
    <Dialog title="Link" onClose={onClose} footer={footer}>
      <Form id={formId} onSubmit={submit}>
        <TextField
          label="Address or title"
          hint="A web address, an email address, a phone number, or the title of a page on this site"
          error={error}
          value={typed}
          onChange={(edited) => {
            setTyped(edited);
            setError(undefined);
          }}
        />
      </Form>
      {targets.length > 0 && (
        <ul className="choices" aria-label="Pages on this site">
          {targets.map((target) => (
            <li key={target.record}>
              <button type="button" className="item" onClick={() => choose(target)}>
                <span className="grow clipped">{target.text}</span>
                <span className="note">{target.collectionLabel}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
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
