import { useLayoutEffect, useRef, type ComponentProps, type ReactNode } from 'react';

type Props = ComponentProps<'dialog'> & {
  onDismiss: (() => void) | undefined;
  /** For one that holds no work: a click beside it dismisses it too. */
  closesOnBackdropClick?: boolean;
};

/** Open for as long as it is mounted. The browser keeps the focus inside, and gives it back afterwards. */
export function Modal({ onDismiss, closesOnBackdropClick, ...props }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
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
        // A file input tells of its own cancelling by the same event.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onDismiss?.();
      }}
      // A second Escape closes it whatever we say.
      onClose={({ currentTarget }) =>
        currentTarget.isConnected && !currentTarget.open && currentTarget.showModal()
      }
      onMouseDown={({ target, currentTarget }) =>
        closesOnBackdropClick && target === currentTarget && onDismiss?.()
      }
    />
  );
}
