import { Ban, Pause, Play, RotateCcw, RotateCw, Trash2, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { RunSummary } from '../../../jobs/runs/view.ts';
import { call, type Input } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import type { RunStatus } from './status.tsx';

interface RunAction {
  action: Input<'POST /run/control'>['action'];
  title: string;
  icon: LucideIcon;
  from: RunStatus[];
  /** If set, the action asks for confirmation with this text. */
  warning?: string;
}

const RUN_ACTIONS: RunAction[] = [
  { action: 'pause', title: 'Pause', icon: Pause, from: ['pending', 'running'] },
  { action: 'resume', title: 'Resume', icon: Play, from: ['paused'] },
  {
    action: 'cancel',
    title: 'Cancel run',
    icon: Ban,
    from: ['pending', 'running', 'paused'],
    warning: 'A step that is in flight finishes, and no other begins.',
  },
  {
    action: 'restart',
    title: 'Restart',
    icon: RotateCcw,
    from: ['completed', 'failed', 'canceled'],
    warning: 'The run starts again from the beginning, including the steps that completed.',
  },
  { action: 'retry', title: 'Retry', icon: RotateCw, from: ['failed', 'canceled'] },
];

/** A snippet runs once, so it can only be canceled. */
const SNIPPET_ACTIONS = RUN_ACTIONS.filter(({ action }) => action === 'cancel').map((item) => ({
  ...item,
  warning: 'Its code is stopped where it is. What it has already done stays done.',
}));

const UNDO_CHOICE = {
  body: 'A step that is in flight finishes, and no other begins. “Cancel and undo” also runs the compensations of the steps that completed.',
  other: 'Cancel and undo',
};

const MAIL_WORDING: Partial<Record<RunAction['action'], Partial<RunAction>>> = {
  cancel: { title: 'Do not send', warning: 'It stays in the outbox, and can be retried.' },
  restart: { title: 'Send again', warning: 'Recipients who already got this email will get it again.' },
};

export function RunActions({ run: { id, status, kind, isCanceling } }: { run: RunSummary }): ReactNode {
  const ask = useAsk();
  const control = useAction(async ({ action, title, warning }: RunAction) => {
    const question = { title: `${title}?`, confirm: title, cancel: 'Go back', isDangerous: true };
    const mayUndo = action === 'cancel' && kind === 'workflow' && !isCanceling;
    const choice = warning
      ? await ask({ ...question, body: warning, ...(mayUndo && UNDO_CHOICE) })
      : 'confirm';
    if (choice) await call('POST /run/control', { id, action, compensate: choice === 'other' });
  });
  const available = (kind === 'console' ? SNIPPET_ACTIONS : RUN_ACTIONS)
    .filter(({ from }) => from.includes(status))
    .map((item) => (kind === 'mail' ? { ...item, ...MAIL_WORDING[item.action] } : item));
  return available.map((item) => (
    <Button
      key={item.action}
      variant={item.action === 'retry' ? 'primary' : 'plain'}
      icon={item.icon}
      onClick={() => control.run(item)}
    >
      {item.title}
    </Button>
  ));
}

export function DeleteRun({ id }: { id: string }): ReactNode {
  const ask = useAsk();
  const [, navigate] = useLocation();
  const remove = useAction(async () => {
    const body =
      'Its input, steps, events and child runs are deleted for good. If it has not ended, no further step begins, and nothing is undone.';
    if (!(await ask({ title: 'Delete this run?', body, confirm: 'Delete', isDangerous: true }))) return;
    await call('DELETE /run', { id });
    navigate('/runs', { replace: true });
    return 'Run deleted';
  });
  return (
    <Button icon={Trash2} isBusy={remove.isBusy} onClick={() => remove.run()}>
      Delete
    </Button>
  );
}
