import { X } from 'lucide-react';
import { useId, type ReactNode } from 'react';
import { IconButton } from './button.tsx';
import { Modal } from './modal.tsx';

interface Props {
  title: string;
  /** If this is omitted, the dialog cannot be dismissed. */
  onClose?: () => void;
  size?: 'small' | 'wide' | 'drawer';
  footer?: ReactNode;
  children: ReactNode;
}

export function Dialog({ title, onClose, size = 'small', footer, children }: Props): ReactNode {
  const titleId = useId();
  return (
    <Modal className={`dialog ${size}`} aria-labelledby={titleId} onDismiss={onClose}>
      <div className="dialog-head">
        <h2 id={titleId}>{title}</h2>
        {onClose && <IconButton label="Close" icon={X} onClick={onClose} />}
      </div>
      <div className="dialog-body stack">{children}</div>
      {footer && <div className="dialog-foot">{footer}</div>}
    </Modal>
  );
}
