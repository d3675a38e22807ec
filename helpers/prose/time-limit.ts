// Some texts take a Markdown parser quadratic time, and no simple count identifies them. So each conversion has a time
// limit in proportion to its length, and each render has a limit on the total time lost to slow texts.

import { loadFootnotes, loadMarked, loadSanitizer, loadSlugger } from '../kit/libraries.ts';
import type { Render } from '../kit/rendering.ts';
import { digestOf } from './cache.ts';
import { convert, countMarks, type MarkdownOptions } from './convert.ts';

/** A text this short, with this few marks, is always quick, so it is converted without the overhead of a timer. */
const SHORT_TEXT = 2000;
const FEW_MARKS = 100;

/** Ordinary text takes about half of the ordinary rate. Every text gets the allowed rate, plus `ALLOWED_MS`. */
const ORDINARY_MS_PER_CHARACTER = 0.002;
const ALLOWED_MS_PER_CHARACTER = 0.005;
const ALLOWED_MS = 100;

/** Returns the HTML of a text, or undefined if it is too costly to convert. */
export type Converter = (text: string, options: MarkdownOptions) => string | undefined;

export function createConverter(render: Render): Converter {
  const { limits } = render.config;
  let spentMs = 0;
  let lostMs = 0;

  /** A render that had to wait for a thread has less time to lose. */
  const maxLostMs = (): number => Math.min(limits.markdownMs, render.remainingMs() / 4);

  function withinAllowance(text: string, options: MarkdownOptions, key: string): string | undefined {
    if (render.costlyTexts.has(key)) return undefined;
    // The extra time lets an ordinary text finish on cold code or a slow machine. Each slow text halves it.
    const spareMs = (maxLostMs() - lostMs) / 2;
    const allowedMs = Math.min(
      ALLOWED_MS + text.length * ALLOWED_MS_PER_CHARACTER + spareMs,
      limits.markdownMs,
    );
    // An attempt must not use up the render's remaining time, which would fail the whole page.
    const attempt = (ms: number): { value: string | undefined } | undefined =>
      render.tryWithin(Math.min(ms, render.remainingMs() / 3), () => convert(text, options, limits));
    const usedBefore = cpuMs();
    const startedAt = performance.now();
    let result = attempt(allowedMs);
    // On a busy machine the time may have gone to other processes, so the text gets a second, longer attempt.
    const share = (cpuMs() - usedBefore) / (performance.now() - startedAt);
    if (!result && share < 0.5) result = attempt(allowedMs / share);
    if (result?.value === undefined) render.costlyTexts.add(key);
    return result?.value;
  }

  function withinLimits(text: string, options: MarkdownOptions, key: string): string | undefined {
    const isQuick = text.length <= SHORT_TEXT && countMarks(text, FEW_MARKS) <= FEW_MARKS;
    // Half of `renderMs` is reserved for the rest of the page, so that the page can still be served.
    if (spentMs > limits.renderMs / 2 || (!isQuick && lostMs >= maxLostMs())) return undefined;
    // A module that was interrupted while it loaded would stay broken.
    if (spentMs === 0) [loadFootnotes, loadMarked, loadSanitizer, loadSlugger].forEach((load) => load());

    const usedBefore = isQuick ? 0 : cpuMs();
    const startedAt = performance.now();
    const html = isQuick ? convert(text, options, limits) : withinAllowance(text, options, key);
    const tookMs = performance.now() - startedAt;
    spentMs += tookMs;
    if (html === undefined) lostMs += tookMs;
    if (html === undefined || isQuick) return html;
    const workedMs = Math.min(tookMs, cpuMs() - usedBefore);
    lostMs += Math.max(0, workedMs - text.length * ORDINARY_MS_PER_CHARACTER);
    return html;
  }

  return (text, options) => {
    const { markdownBytes, markdownMs, nestingDepth } = limits;
    if (Buffer.byteLength(text) > markdownBytes) return undefined;
    const key = digestOf(text, options.unsafe, options.anchors, markdownBytes, markdownMs, nestingDepth);
    const cached = render.markdownCache.get(key);
    if (cached !== undefined) return cached;
    const html = withinLimits(text, options, key);
    if (html !== undefined) render.markdownCache.set(key, html);
    return html;
  };
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
