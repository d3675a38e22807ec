import { useCallback, useLayoutEffect, useRef } from 'react';

/**
 * For a call that comes late, as at the end of an upload or from Undo. It runs the newest render's callback, which
 * knows what was typed meanwhile, and does nothing once the component has gone.
 */
export function useLatestCallback<Args extends unknown[]>(
  callback: ((...args: Args) => void) | undefined,
): (...args: Args) => void {
  const latest = useRef(callback);
  useLayoutEffect(() => {
    latest.current = callback;
    return () => void (latest.current = undefined);
  });
  return useCallback((...args) => latest.current?.(...args), []);
}
