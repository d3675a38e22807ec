import { TriangleAlert } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { Button } from './button.tsx';

/** What the server said about a write that succeeded. Unlike a toast, it stays until it is dismissed. */
export function ServerWarnings({ host }: { host: Element | undefined }): ReactNode {
  const [warnings, setWarnings] = useState<string[]>([]);
  useEffect(() => {
    const show = ({ detail }: CustomEvent<string[]>): void =>
      setWarnings((shown) => [...new Set([...shown, ...detail])]);
    addEventListener('server-warnings', show);
    return () => removeEventListener('server-warnings', show);
  }, []);

  if (warnings.length === 0) return null;
  return createPortal(
    <p
      className="toast warn"
      role="alert"
      popover="manual"
      ref={(element) => {
        if (element?.isConnected) element.showPopover();
      }}
    >
      <TriangleAlert />
      {warnings.join(' ')}
      <Button onClick={() => setWarnings([])}>OK</Button>
    </p>,
    host ?? document.body,
  );
}
