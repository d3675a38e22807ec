import { CircleAlert, CircleCheck } from 'lucide-react';
import { createContext, use, useCallback, useEffect, useState, type ReactNode, type RefObject } from 'react';
import { createPortal } from 'react-dom';
import { Button } from './button.tsx';
import { ServerWarnings } from './server-warnings.tsx';

type Tone = 'good' | 'danger';
/** With `onUndo`, the toast has an Undo button. */
type Toast = (text: string, tone?: Tone, onUndo?: () => void) => void;

interface Shown {
  text: string;
  tone: Tone;
  onUndo: (() => void) | undefined;
}

const ToastContext = createContext<Toast>(() => undefined);
const ModalsContext = createContext<(change: (open: Element[]) => Element[]) => void>(() => undefined);
const SHOWN_MS = { good: 3000, danger: 9000, undo: 12_000 };

export const useToast = (): Toast => use(ToastContext);

/** A modal makes all outside it inert, so a toast with a button has to be rendered inside the topmost one. */
export function useToastHost(modal: RefObject<Element | null>): void {
  const setModals = use(ModalsContext);
  useEffect(() => {
    const element = modal.current;
    if (element) setModals((open) => [...open, element]);
    return () => setModals((open) => open.filter((other) => other !== element));
  }, [modal, setModals]);
}

export function ToastProvider({ children }: { children: ReactNode }): ReactNode {
  const [shown, setShown] = useState<Shown>();
  const [modals, setModals] = useState<Element[]>([]);
  const toast = useCallback<Toast>((text, tone = 'good', onUndo) => setShown({ text, tone, onUndo }), []);
  const hide = useCallback(() => setShown(undefined), []);
  const message = shown && <Message shown={shown} onHide={hide} />;
  const host = shown?.onUndo && modals.at(-1);

  return (
    <ToastContext value={toast}>
      <ModalsContext value={setModals}>{children}</ModalsContext>
      <div role="status">{!host && message}</div>
      {host && createPortal(<div role="status">{message}</div>, host)}
      <ServerWarnings host={modals.at(-1)} />
    </ToastContext>
  );
}

function Message({ shown, onHide }: { shown: Shown; onHide: () => void }): ReactNode {
  const { text, tone, onUndo } = shown;
  // It stays for as long as the pointer or the focus is on its button.
  const [held, setHeld] = useState<Shown>();
  useEffect(() => {
    if (held === shown) return undefined;
    const timer = setTimeout(onHide, SHOWN_MS[shown.onUndo ? 'undo' : shown.tone]);
    return () => clearTimeout(timer);
  }, [shown, held, onHide]);

  return (
    // A popover, so that it shows above an open dialog.
    <p
      className={`toast ${tone}`}
      popover="manual"
      ref={(element) => {
        if (element?.isConnected) element.showPopover();
      }}
    >
      {tone === 'good' ? <CircleCheck /> : <CircleAlert />}
      {text}
      {onUndo && (
        <Button
          onPointerEnter={() => setHeld(shown)}
          onPointerLeave={() => setHeld(undefined)}
          onFocus={() => setHeld(shown)}
          onBlur={() => setHeld(undefined)}
          onClick={() => {
            onHide();
            onUndo();
          }}
        >
          Undo
        </Button>
      )}
    </p>
  );
}
