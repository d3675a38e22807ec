import { useLayoutEffect, useRef, type ComponentProps, type ReactNode } from 'react';
import { useToastHost } from './toast.tsx';

type Props = ComponentProps<'dialog'> & {
  onDismiss: (() => void) | undefined;
  /** Set this only for a modal that holds no unsaved work. */
  closesOnBackdropClick?: boolean;
};

/** The modal is open for as long as it is mounted. The browser traps the focus inside, and restores it afterwards. */
export function Modal({ onDismiss, closesOnBackdropClick, ...props }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  useToastHost(ref);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    const firstField = dialog?.querySelector<HTMLElement>('input:not([readonly], [type=checkbox]), textarea');
    (dialog?.querySelector<HTMLElement>('[data-autofocus]') ?? firstField)?.focus();
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={ref}
      {...props}
      onCancel={(event) => {
        // A file input inside the dialog fires the same event when its chooser is cancelled.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onDismiss?.();
      }}
      // The browser closes a dialog on a second Escape, even if the cancel event was prevented.
      onClose={({ currentTarget }) =>
        currentTarget.isConnected && !currentTarget.open && currentTarget.showModal()
      }
      onMouseDown={({ target, currentTarget }) =>
        closesOnBackdropClick && target === currentTarget && onDismiss?.()
      }
    />
  );
}
