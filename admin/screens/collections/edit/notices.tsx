import type { ReactNode } from 'react';
import { ApiError } from '../../../api/client.ts';
import { useIsEditor } from '../../../shell/workspace.ts';
import { Button } from '../../../ui/button.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Notice } from '../../../ui/notice.tsx';
import { useProblems } from '../record/use-problems.ts';
import { taking } from './changes.ts';
import { ReviewNotices } from './review.tsx';
import type { Editing } from './storage.ts';
import type { EditProps } from './use-record-actions.ts';
import { labelsOf } from './wording.ts';

/** What the user has to know about the record, the most urgent first. */
export function Notices(props: EditProps): ReactNode {
  const { collection, session, state, actions } = props;
  const { saved, isGone, clashes, autosaveError } = state;
  const { error } = actions;
  const refusal = error instanceof ApiError && error.list.length > 0 ? error.list : undefined;
  const problems = useProblems(refusal, state.value.fields);
  const isMended = refusal !== undefined && problems.length === 0;

  function saveAsNew(): void {
    session.startAgain();
    // The group that was named after the deleted record may have gone with it.
    const { value } = state;
    if (collection.locales && value.fields._group === state.id)
      session.set({ ...value, fields: taking(value.fields, {}, ['_group']) });
    actions.save();
  }

  if (isGone) {
    return (
      <Notice
        tone="danger"
        action={state.isUnsaved && <Button onClick={saveAsNew}>Save as a new item</Button>}
      >
        This has been deleted. You may find it in the trash.
      </Notice>
    );
  }
  return (
    <>
      {error && !isMended && (
        <Notice tone="danger">
          {refusal && 'Some fields need attention. '}
          {error.message}
        </Notice>
      )}
      {autosaveError && (
        <Notice tone="danger" action={<Button onClick={actions.save}>Try again</Button>}>
          Your latest changes are not saved yet, but this browser keeps them. {autosaveError.message}
        </Notice>
      )}
      {clashes.length > 0 && (
        <Notice tone="danger" action={<Button onClick={() => actions.open('clash')}>Compare</Button>}>
          Someone else has also changed {labelsOf(collection, clashes)}. Your changes are not saved until you
          choose which to keep.
        </Notice>
      )}
      <ReviewNotices {...props} />
      {saved?.schedules.map((schedule) => (
        <ScheduleNotice key={schedule.action} {...props} schedule={schedule} />
      ))}
      {saved?.isOutdated && (
        <Notice tone="warn" action={<Button onClick={() => actions.open('published')}>Show both</Button>}>
          The published version has changed since this draft began.{' '}
          {saved.conflicts.length > 0
            ? `Publishing would replace its ${labelsOf(collection, saved.conflicts)}.`
            : 'The draft includes those changes.'}
        </Notice>
      )}
    </>
  );
}

function ScheduleNotice({
  collection,
  state,
  actions,
  schedule: { action, at, error, draftVersion },
}: EditProps & { schedule: Editing['schedules'][number] }): ReactNode {
  const isBehind = action === 'publish' && (state.isUnsaved || draftVersion !== state.saved?.draft?._version);
  const buttons = useIsEditor() && !collection.isReadOnly && (
    <span className="row">
      {isBehind && error === null && <Button onClick={() => actions.publish(at)}>Include them</Button>}
      <Button onClick={() => actions.open(action)}>
        {error === null ? 'Change time' : 'Schedule again'}
      </Button>
      <Button onClick={() => actions.cancelSchedule(action)}>
        {error === null ? 'Cancel schedule' : 'Dismiss'}
      </Button>
    </span>
  );
  if (error !== null) {
    return (
      <Notice tone="danger" action={buttons}>
        <strong>
          This was not {action}ed on {formatDate(at)}, as it should have been.
        </strong>{' '}
        {error}
      </Notice>
    );
  }
  return (
    <Notice tone={isBehind ? 'warn' : 'accent'} action={buttons}>
      {action === 'publish' && state.saved?.published ? 'The changes' : 'This'} will be {action}ed on{' '}
      {formatDate(at)}.{isBehind && ' Changes made since it was scheduled are not included.'}
    </Notice>
  );
}
