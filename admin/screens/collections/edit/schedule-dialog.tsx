import { useState, type ReactNode } from 'react';
import { DateTimeField } from '../../../ui/date-time-field.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { instantOf, wallClockOf } from '../../../ui/site-time.ts';
import type { EditProps, ScheduledAction } from './use-record-actions.ts';

const WORDS = {
  publish: { title: 'Publish later', label: 'Publish on', about: 'It goes on the site as it is now.' },
  unpublish: {
    title: 'Unpublish later',
    label: 'Unpublish on',
    about: 'It leaves the site, and stays here as a draft.',
  },
};

export function ScheduleDialog({
  state,
  actions,
  action,
}: EditProps & { action: ScheduledAction }): ReactNode {
  const waiting = state.saved?.schedules.find((each) => each.action === action && each.error === null);
  const [at, setAt] = useState(() => waiting?.at ?? tomorrowMorning());
  const { title, label, about } = WORDS[action];

  function schedule(): void {
    // The server would take a time in the past to mean now, and a slip in the year would publish at once.
    if (at === undefined || Date.parse(at) <= Date.now()) throw new Error('Choose a time in the future.');
    actions[action](at);
  }

  return (
    <FormDialog title={title} submit="Schedule" onSubmit={schedule} onClose={actions.close}>
      <DateTimeField label={label} required value={at} onChange={setAt} />
      <p className="muted">{about} You need not be signed in at that time.</p>
    </FormDialog>
  );
}

function tomorrowMorning(): string | undefined {
  const day = wallClockOf(new Date(Date.now() + 86_400_000).toISOString()).slice(0, 10);
  return instantOf(`${day}T09:00`);
}
