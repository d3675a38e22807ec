import { Plus } from 'lucide-react';
import { useRef, useState, type KeyboardEvent, type ReactNode } from 'react';
import { Button } from '../../../../ui/button.tsx';

interface Props {
  /** The field's label. */
  label: string;
  blocks: Record<string, { label: string }>;
  isDisabled: boolean;
  onChoose: (type: string) => void;
}

/** A menu button that lists the types of block. */
export function BlockMenu({ label, blocks, isDisabled, onChoose }: Props): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  const types = Object.entries(blocks);

  function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
    const items = [...event.currentTarget.querySelectorAll('button')];
    const at = items.findIndex((item) => item === event.target);
    const next = { ArrowDown: (at + 1) % items.length, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (next !== undefined) items.at(next)?.focus();
    else if (event.key === 'Escape') {
      setIsOpen(false);
      opener.current?.focus();
    } else return;
    event.preventDefault();
  }

  return (
    <div
      className="block-menu"
      onBlur={({ currentTarget, relatedTarget }) => currentTarget.contains(relatedTarget) || setIsOpen(false)}
      // Safari does not focus a button that is clicked, so the menu would close before the click.
      onMouseDown={(event) => event.preventDefault()}
    >
      <Button
        ref={opener}
        icon={Plus}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        disabled={isDisabled || types.length === 0}
        onClick={() => setIsOpen(!isOpen)}
      >
        Add to {label}
      </Button>
      {isOpen && (
        <div role="menu" aria-label={`Add to ${label}`} onKeyDown={onKeyDown}>
          {types.map(([type, block], index) => (
            <button
              key={type}
              type="button"
              role="menuitem"
              className="item"
              tabIndex={-1}
              autoFocus={index === 0}
              onClick={() => {
                setIsOpen(false);
                onChoose(type);
              }}
            >
              {block.label}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
