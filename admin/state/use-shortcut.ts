import { useEffect, useEffectEvent } from 'react';

export const MOD = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

/** `useShortcut('s', save)` is Ctrl+S, or ⌘S on a Mac. A capital letter adds Shift, and `Enter` is that key. */
export function useShortcut(key: string, act: () => void): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
    const letter = event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
    if (key !== (event.key.length === 1 ? letter : event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    act();
  });
  useEffect(() => {
    // Listen in the capture phase, so that the code editor does not consume the keys first.
    addEventListener('keydown', onKey, true);
    return () => removeEventListener('keydown', onKey, true);
  }, []);
}
