import { Download } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';

type Props = ComponentProps<'a'> & { label?: string; variant?: 'primary' | 'plain' };

/** With a `label`, the button shows only its icon. */
export function DownloadButton({ label, variant = 'plain', children, ...props }: Props): ReactNode {
  const className = label ? 'button quiet square' : `button ${variant}`;
  return (
    <a download className={className} aria-label={label} title={label} {...props}>
      <Download />
      {children}
    </a>
  );
}
