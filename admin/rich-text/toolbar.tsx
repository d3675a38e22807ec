import type { LucideIcon } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';

/** Without an icon, a tool shows its label. */
export interface Tool {
  label: string;
  icon?: LucideIcon;
  run: () => unknown;
  isActive?: boolean;
  isDisabled?: boolean;
}

const STEPS: Partial<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

/** A roving tabindex: the toolbar is one stop for the Tab key, and the arrow keys move between its buttons. */
export function Toolbar({ label, tools }: { label: string; tools: readonly Tool[] }): ReactNode {
  const [stop, setStop] = useState(0);

  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    const step = STEPS[key];
    if (step) currentTarget.querySelectorAll('button')[(stop + step + tools.length) % tools.length]?.focus();
  }

  return (
    // A click must leave the focus, and with it the selection, in the text.
    <div
      className="tools"
      role="toolbar"
      aria-label={label}
      onKeyDown={onKeyDown}
      onMouseDown={(event) => event.preventDefault()}
    >
      {tools.map(({ label: name, icon, run, isActive, isDisabled }, index) => {
        const props = {
          tabIndex: index === Math.min(stop, tools.length - 1) ? 0 : -1,
          'aria-pressed': isActive,
          'aria-disabled': isDisabled,
          onFocus: () => setStop(index),
          onClick: isDisabled ? undefined : () => void run(),
        };
        return icon ? (
          <IconButton key={name} label={name} icon={icon} {...props} />
        ) : (
          <Button key={name} variant="quiet" {...props}>
            {name}
          </Button>
        );
      })}
    </div>
  );
}
