// Review on the editing screen: where a draft stands, and the dialog that sends it back.
import { useState, type ReactNode } from 'react';
import { useIsEditor, useWorkspace } from '../../../shell/workspace.ts';
import { Button } from '../../../ui/button.tsx';
import { TextArea } from '../../../ui/fields.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Notice } from '../../../ui/notice.tsx';
import type { EditProps } from './use-record-actions.ts';
import { authorOf, labelsOf } from './wording.ts';

export function ReviewNotices({
  collection,
  session,
  state: { saved, unseen },
  actions,
}: EditProps): ReactNode {
  const { user } = useWorkspace();
  const isEditor = useIsEditor();
  const nameOf = (signature: string): string => (signature === user.email ? 'you' : authorOf(signature));
  const { review, heldBy } = saved ?? {};

  if (heldBy !== undefined) {
    return (
      <Notice tone="accent">
        This is a draft by {nameOf(heldBy)}. You can change it once that is published or discarded.
      </Notice>
    );
  }
  return (
    <>
      {isEditor && unseen.length > 0 && (
        <Notice tone="warn" action={<Button onClick={session.markSeen}>I have read the changes</Button>}>
          Someone has changed {labelsOf(collection, unseen)} since you opened this. Read it again before you
          publish.
        </Notice>
      )}
      {review?.state === 'submitted' && (
        <Notice
          tone="accent"
          action={isEditor && <Button onClick={() => actions.open('send-back')}>Send back…</Button>}
        >
          Submitted for review by {nameOf(review.by)} on {formatDate(review.at)}.{' '}
          {isEditor ? 'Publish it, or send it back with a note.' : 'To change it, withdraw it first.'}
        </Notice>
      )}
      {review?.state === 'returned' && (
        <Notice tone="warn">
          Sent back by {nameOf(review.by)} on {formatDate(review.at)}:
          <blockquote className="review-note">{review.note}</blockquote>
        </Notice>
      )}
    </>
  );
}

export function SendBackDialog({ actions }: EditProps): ReactNode {
  const [note, setNote] = useState('');
  return (
    <FormDialog
      title="Send back to the author"
      submit="Send back"
      onSubmit={() => actions.sendBack(note)}
      onClose={actions.close}
    >
      <TextArea
        label="What should change?"
        required
        rows={5}
        maxLength={2000}
        value={note}
        onChange={setNote}
      />
    </FormDialog>
  );
}
