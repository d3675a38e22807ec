import { createContext, use, useEffect, useEffectEvent } from 'react';
import type { Ask } from '../ui/ask.tsx';

/** Tracks the unsaved work on the screen, and asks for confirmation before navigating away. */
export interface LeaveGuard {
  /** Registers unsaved work, and returns a function that unregisters it. */
  add(discard: () => void): () => void;
  beforeLeaving(leave: () => void): void;
}

export const LeaveGuardContext = createContext<LeaveGuard | undefined>(undefined);

export function createLeaveGuard(ask: Ask): LeaveGuard {
  const unsaved = new Set<() => void>();
  const warn = (event: Event): void => event.preventDefault();

  async function confirm(leave: () => void): Promise<void> {
    const choice = await ask({
      title: 'Leave without saving?',
      body: 'Your changes are not saved. This browser can keep them until you come back.',
      cancel: 'Stay',
      other: 'Discard changes',
      confirm: 'Keep and leave',
    });
    if (choice === 'other') for (const discard of unsaved) discard();
    if (choice) leave();
  }

  return {
    add(discard) {
      unsaved.add(discard);
      addEventListener('beforeunload', warn);
      return () => {
        unsaved.delete(discard);
        if (unsaved.size === 0) removeEventListener('beforeunload', warn);
      };
    },
    beforeLeaving: (leave) => (unsaved.size > 0 ? void confirm(leave) : leave()),
  };
}

export function useLeaveWarning(isUnsaved: boolean, discard: () => void): void {
  const guard = use(LeaveGuardContext);
  const onDiscard = useEffectEvent(discard);
  useEffect(() => (isUnsaved ? guard?.add(() => onDiscard()) : undefined), [guard, isUnsaved]);
}
