import { Ban, Pause, Play, RotateCcw, RotateCw, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunSummary } from '../../../jobs/runs/view.ts';
import { call, type Input } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import type { RunStatus } from './status.tsx';

interface Offer {
  action: Input<'POST /run/control'>['action'];
  title: string;
  icon: LucideIcon;
  from: RunStatus[];
  /** With one, it asks first. */
  warning?: string;
}

const OFFERS: Offer[] = [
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
    warning: 'All of it happens again from the beginning, the steps that completed too.',
  },
  { action: 'retry', title: 'Retry', icon: RotateCw, from: ['failed', 'canceled'] },
];

const FOR_MAIL: Partial<Record<Offer['action'], Partial<Offer>>> = {
  cancel: { title: 'Do not send', warning: 'It stays in the outbox, and can be retried.' },
  restart: { title: 'Send again', warning: 'If it has arrived before, it arrives twice.' },
};

export function RunActions({ run: { id, status, kind } }: { run: RunSummary }): ReactNode {
  const ask = useAsk();
  const control = useAction(async ({ action, title, warning }: Offer) => {
    const question = { title: `${title}?`, confirm: title, cancel: 'Leave it', isDangerous: true };
    if (warning && !(await ask({ ...question, body: warning }))) return;
    await call('POST /run/control', { id, action });
  });
  const offers = OFFERS.filter(({ from }) => from.includes(status)).map((offer) =>
    kind === 'mail' ? { ...offer, ...FOR_MAIL[offer.action] } : offer,
  );
  return offers.map((offer) => (
    <Button
      key={offer.action}
      variant={offer.action === 'retry' ? 'primary' : 'plain'}
      icon={offer.icon}
      onClick={() => control.run(offer)}
    >
      {offer.title}
    </Button>
  ));
}
