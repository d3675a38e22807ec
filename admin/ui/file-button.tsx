import { Upload } from 'lucide-react';
import { useRef, useState, type ComponentProps, type ReactNode } from 'react';
import { Button } from './button.tsx';

type OnFiles = (files: File[]) => void;
type Props = ComponentProps<typeof Button> & { accept?: string; multiple?: boolean; onFiles: OnFiles };

/** A button that opens the browser's file chooser. */
export function FileButton({ accept, multiple, onFiles, ...props }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button icon={Upload} {...props} onClick={() => input.current?.click()} />
      <input
        {...{ ref: input, type: 'file', hidden: true, accept, multiple }}
        onChange={({ target }) => {
          if (target.files?.length) onFiles([...target.files]);
          // Reset the input, so that choosing the same file again fires another change event.
          target.value = '';
        }}
      />
    </>
  );
}

export function DropZone({ onFiles, children }: { onFiles: OnFiles; children: ReactNode }): ReactNode {
  const [isOver, setIsOver] = useState(false);
  return (
    <div
      className="drop-zone"
      data-over={isOver}
      onDragOver={(event) => {
        event.preventDefault();
        setIsOver(event.dataTransfer.types.includes('Files'));
      }}
      onDragLeave={() => setIsOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setIsOver(false);
        if (event.dataTransfer.files.length > 0) onFiles([...event.dataTransfer.files]);
      }}
    >
      {children}
    </div>
  );
}
