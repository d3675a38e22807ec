import { AppError } from '../../data/errors.ts';

/**
 * Turns a request target into an ASCII path and query. Some clients send unescaped UTF-8, and proxies send an absolute
 * URL.
 */
export function normalizeTarget(target: string): string {
  const relative = target.startsWith('/') ? target : target.replace(/^https?:\/\/[^/?]*\/?/i, '/');
  return relative.replace(/[\u0080-\u00ff#]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function splitTarget(target: string): { path: string; search: string } {
  const mark = target.indexOf('?');
  return mark < 0
    ? { path: target, search: '' }
    : { path: target.slice(0, mark), search: target.slice(mark + 1) };
}

export function checkPath(path: string): void {
  if (!path.startsWith('/')) throw new AppError(400, "The URL's path must begin with a slash.");
  if (!path.includes('%')) return;
  if (path.includes('%00')) throw new AppError(400, "The URL's path must not contain a NUL character (%00).");
  try {
    decodeURIComponent(path);
  } catch {
    throw new AppError(400, 'The path of this URL has a malformed percent-escape.');
  }
}
