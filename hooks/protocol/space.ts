import type { Fields } from './messages.ts';

/** What codehooks.io puts before every route's path, such as `/dev`. Undefined without `settings.space`. */
export function spacePrefixOf({ space }: Fields): string | undefined {
  return typeof space === 'string' && /^[\w-]+$/.test(space) ? `/${space}` : undefined;
}

/** The rest of a path that begins with the prefix, and otherwise undefined. */
export function pathBelow(prefix: string | undefined, path: string): string | undefined {
  if (prefix === undefined || !(path === prefix || path.startsWith(`${prefix}/`))) return undefined;
  return path.slice(prefix.length) || '/';
}
