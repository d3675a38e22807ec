import { Ellipsis, type LucideIcon } from 'lucide-react';
import { useId, useRef, type ReactNode, type ToggleEvent } from 'react';
import { IconButton } from './button.tsx';

interface Item {
  label: string;
  icon: LucideIcon;
  onChoose: () => void;
}

const EDGE = 8;

/** A button that opens a list of less common actions. As a popover, it closes on Escape and on a click outside. */
export function ActionMenu({ label, items }: { label: string; items: Item[] }): ReactNode {
  const id = useId();
  const opener = useRef<HTMLButtonElement>(null);

  function place({ currentTarget: { style } }: ToggleEvent<HTMLElement>): void {
    const { top = 0, bottom = 0, right = 0 } = opener.current?.getBoundingClientRect() ?? {};
    const opensUpwards = top > innerHeight / 2;
    style.top = opensUpwards ? '' : `${bottom + EDGE}px`;
    style.bottom = opensUpwards ? `${innerHeight - top + EDGE}px` : '';
    style.left = `max(${EDGE}px, ${right}px - var(--menu-width))`;
  }

  return (
    <>
      <IconButton ref={opener} label={label} icon={Ellipsis} popoverTarget={id} />
      <div id={id} className="action-menu" popover="auto" onBeforeToggle={place}>
        {items.map(({ label: text, icon: Icon, onChoose }) => (
          <button
            key={text}
            type="button"
            className="item"
            popoverTarget={id}
            popoverTargetAction="hide"
            onClick={onChoose}
          >
            <Icon />
            {text}
          </button>
        ))}
      </div>
    </>
  );
}
