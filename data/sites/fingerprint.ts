// Cache busting: `css/site.css` is also served as `css/site.FINGERPRINT.css`. The fingerprint is in the path, because
// some CDNs ignore the query string, and the folder is kept, so that the file's relative links still work.

import type { StaticFile } from './static-files.ts';

const LENGTH = 16;
const FINGERPRINT = new RegExp(`\\.[\\da-f]{${LENGTH}}(?=(\\.[^./]+)?$)`);

export function withFingerprint({ _id, sha256 }: StaticFile): string {
  return _id.replace(/(\.[^./]+)?$/, `.${sha256.slice(0, LENGTH)}$1`);
}

/** Removes any fingerprint, whether or not it is the file's current one. */
export function withoutFingerprint(name: string): string {
  return name.replace(FINGERPRINT, '');
}
