import { Copy } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { Button } from './button.tsx';
import { useToast } from './toast.tsx';

/** A block of text with a copy button. */
export function Snippet({ title, text }: { title: string; text: string }): ReactNode {
  const toast = useToast();
  const block = useRef<HTMLPreElement>(null);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast('Copied');
    } catch {
      // The Clipboard API is unavailable on plain HTTP, except on localhost.
      if (block.current) getSelection()?.selectAllChildren(block.current);
      toast('Selected: copy it with the keyboard');
    }
  }

  return (
    <figure className="snippet">
      <figcaption>
        {title}
        <Button variant="quiet" icon={Copy} aria-label={`Copy: ${title}`} onClick={() => void copy()}>
          Copy
        </Button>
      </figcaption>
      <pre ref={block} tabIndex={0}>
        {text}
      </pre>
    </figure>
  );
}
