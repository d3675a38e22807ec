import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';
import type { Origin } from '../../../pages/preview/origins.ts';

interface Props {
  html: string;
  /** The page's URL on the site, from which its styles and images load. */
  base: string;
  /** The scroll position is kept while this stays the same. It defaults to `base`. */
  scrollKey?: string;
  /** The page's width in pixels, which is scaled down to fit. Without it, the page takes the room that there is. */
  width: number | undefined;
  onLink: (url: string) => void;
  /** Turns on click to edit, for a page with marks. It names the record that is being edited. */
  picking?: { collection: string; id: string; onPick: (origin: Origin) => void } | undefined;
}

/** A message from public/frame.html. The previewed page's scripts can forge one, so it is untrusted. */
interface Message {
  isShown?: unknown;
  scroll?: unknown;
  link?: unknown;
  pick?: Partial<Record<keyof Origin, unknown>> | null;
}

export const DESKTOP_WIDTH = 1200;
const LOAD_TIMEOUT_MS = 1000;

/**
 * Double buffering: each version loads in a hidden frame that replaces the visible one when ready, to avoid flicker.
 */
export function PreviewFrame({ html, base, scrollKey = base, width, onLink, picking }: Props): ReactNode {
  const stage = useRef<HTMLDivElement>(null);
  const scrolled = useRef({ key: scrollKey, to: 0 });
  const [room, setRoom] = useState(DESKTOP_WIDTH);
  const follow = useEffectEvent(onLink);
  const currentKey = useEffectEvent(() => scrollKey);
  const pick = useEffectEvent(({ collection, id, path }: NonNullable<Message['pick']>) => {
    if (typeof collection === 'string' && typeof id === 'string' && typeof path === 'string')
      picking?.onPick({ collection, id, path });
  });
  const { collection, id } = picking ?? {};

  useEffect(() => {
    const frame = Object.assign(document.createElement('iframe'), {
      title: 'The rendered page',
      src: '/admin/frame',
      hidden: true,
    });
    frame.sandbox.add('allow-scripts');
    const key = currentKey();
    const scroll = scrolled.current.key === key ? scrolled.current.to : 0;
    const editing = collection === undefined ? undefined : { collection, id };
    // A sandboxed frame has an opaque origin, so the target origin must be `*`.
    frame.addEventListener(
      'load',
      () => frame.contentWindow?.postMessage({ html, base, scroll, editing }, '*'),
      {
        once: true,
      },
    );

    function show(): void {
      frame.hidden = false;
      while (frame.previousSibling) frame.previousSibling.remove();
    }
    function onMessage({ source, data }: MessageEvent<Message | null>): void {
      if (source !== frame.contentWindow) return;
      if (data?.isShown) show();
      if (typeof data?.scroll === 'number') scrolled.current = { key, to: data.scroll };
      if (!navigator.userActivation.isActive) return;
      if (typeof data?.link === 'string') follow(data.link);
      if (data?.pick) pick(data.pick);
    }

    const timer = setTimeout(show, LOAD_TIMEOUT_MS);
    addEventListener('message', onMessage);
    stage.current?.append(frame);
    return () => {
      clearTimeout(timer);
      removeEventListener('message', onMessage);
      if (frame.hidden) frame.remove();
    };
  }, [html, base, collection, id]);

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => entry && setRoom(entry.contentRect.width));
    if (stage.current?.parentElement) observer.observe(stage.current.parentElement);
    return () => observer.disconnect();
  }, []);

  // A pane that is hidden has no room.
  const scale = width && room ? Math.min(1, room / width) : 1;
  const left = width ? Math.max(0, (room - width) / 2) : 0;
  return (
    <div className="preview">
      <div
        ref={stage}
        style={{ left, width: width ?? '100%', height: `${100 / scale}%`, transform: `scale(${scale})` }}
      />
    </div>
  );
}
