import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';

interface Props {
  html: string;
  /** The page's URL on the site, from which its styles and images load. */
  base: string;
  isWide: boolean;
  onLink: (url: string) => void;
}

/** A message from public/frame.html. The previewed page's scripts can forge one, so it is untrusted. */
interface Message {
  isShown?: unknown;
  scroll?: unknown;
  link?: unknown;
}

const DESKTOP_WIDTH = 1200;
const LOAD_TIMEOUT_MS = 1000;

/**
 * Double buffering: each version loads in a hidden frame that replaces the visible one when ready, to avoid flicker.
 */
export function PreviewFrame({ html, base, isWide, onLink }: Props): ReactNode {
  const stage = useRef<HTMLDivElement>(null);
  const scrolled = useRef({ base, to: 0 });
  const [width, setWidth] = useState(DESKTOP_WIDTH);
  const follow = useEffectEvent(onLink);

  useEffect(() => {
    const frame = Object.assign(document.createElement('iframe'), {
      title: 'The rendered page',
      src: '/admin/frame',
      hidden: true,
    });
    frame.sandbox.add('allow-scripts');
    const scroll = scrolled.current.base === base ? scrolled.current.to : 0;
    // A sandboxed frame has an opaque origin, so the target origin must be `*`.
    frame.addEventListener('load', () => frame.contentWindow?.postMessage({ html, base, scroll }, '*'), {
      once: true,
    });

    function show(): void {
      frame.hidden = false;
      while (frame.previousSibling) frame.previousSibling.remove();
    }
    function onMessage({ source, data }: MessageEvent<Message | null>): void {
      if (source !== frame.contentWindow) return;
      if (data?.isShown) show();
      if (typeof data?.scroll === 'number') scrolled.current = { base, to: data.scroll };
      if (typeof data?.link === 'string' && navigator.userActivation.isActive) follow(data.link);
    }

    const timer = setTimeout(show, LOAD_TIMEOUT_MS);
    addEventListener('message', onMessage);
    stage.current?.append(frame);
    return () => {
      clearTimeout(timer);
      removeEventListener('message', onMessage);
      if (frame.hidden) frame.remove();
    };
  }, [html, base]);

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => entry && setWidth(entry.contentRect.width));
    if (stage.current?.parentElement) observer.observe(stage.current.parentElement);
    return () => observer.disconnect();
  }, []);

  const scale = isWide ? Math.min(1, width / DESKTOP_WIDTH) : 1;
  const size = `${100 / scale}%`;
  return (
    <div className="preview">
      <div ref={stage} style={{ width: size, height: size, scale }} />
    </div>
  );
}
