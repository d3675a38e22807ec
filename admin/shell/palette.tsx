import { Search } from 'lucide-react';
import { useId, useState, type KeyboardEvent, type ReactNode } from 'react';
import { Modal } from '../ui/modal.tsx';
import { matching, useCommands, useRecordCommands, type Command } from './commands.ts';
import { useIsDeveloper } from './workspace.ts';

const MAX_SHOWN = 50;

export function Palette({ onClose }: { onClose: () => void }): ReactNode {
  const id = useId();
  const [search, setSearch] = useState('');
  const [chosen, setChosen] = useState(0);
  const prompt = useIsDeveloper()
    ? 'Go to a screen, page, hook, collection or record'
    : 'Go to a screen or a record';
  const records = useRecordCommands(search);
  const found = [...matching(useCommands(), search).slice(0, MAX_SHOWN), ...records.commands];

  function run(command: Command | undefined): void {
    if (!command) return;
    onClose();
    command.run();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (step === undefined || event.nativeEvent.isComposing) return;
    event.preventDefault();
    if (step === 0) return run(found[chosen]);
    const next = (chosen + step + found.length) % Math.max(1, found.length);
    setChosen(next);
    document.getElementById(`${id}${next}`)?.scrollIntoView({ block: 'nearest' });
  }

  return (
    <Modal className="dialog palette" aria-label="Command palette" closesOnBackdropClick onDismiss={onClose}>
      <div className="search">
        <Search />
        <input
          role="combobox"
          aria-label={prompt}
          placeholder={`${prompt}…`}
          aria-expanded={found.length > 0}
          aria-controls={id}
          aria-activedescendant={found[chosen] && `${id}${chosen}`}
          value={search}
          onChange={({ target }) => {
            setSearch(target.value);
            setChosen(0);
          }}
          onKeyDown={onKeyDown}
        />
      </div>
      <ul id={id} role="listbox" aria-label="Matches" hidden={found.length === 0}>
        {found.map((command, index) => (
          <li
            key={index}
            id={`${id}${index}`}
            className="item"
            role="option"
            aria-selected={index === chosen}
            onMouseMove={() => setChosen(index)}
            onClick={() => run(command)}
          >
            <command.icon />
            <span className="grow clipped">{command.title}</span>
            <span className="note">{command.category}</span>
          </li>
        ))}
      </ul>
      {found.length === 0 && (
        <p className="note padded">{records.isLoading ? 'Searching…' : 'Nothing matches.'}</p>
      )}
    </Modal>
  );
}
