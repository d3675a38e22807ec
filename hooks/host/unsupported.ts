import type { Warning } from '../protocol/messages.ts';
import type { Sources } from './bundle.ts';

/** What works on a vendor's platform, and here would fail only when a request reaches it. */
const UNSUPPORTED: [pattern: RegExp, message: string][] = [
  [
    /(\bfrom|\brequire\s*\(|\bimport\s*\()\s*['"](node:)?fs(\/promises)?['"]/,
    'A hook cannot use the file system. Import the file, which gives its text, or keep it in the filestore.',
  ],
  [
    /(\bfrom|\brequire\s*\(|\bimport\s*\()\s*['"](node:)?child_process['"]/,
    'A hook cannot start a program. Run it as a service of its own, and call that with fetch.',
  ],
  [/\bNimbu\.Future\b/, 'There is no Nimbu.Future. Use Promise.resolve, Promise.reject and Promise.all.'],
  [
    /\bCustomer\.requestPasswordReset\s*\(/,
    'There is no requestPasswordReset. Have the browser post the address to /auth/reset.',
  ],
  [
    /\.(geoWithin|geoIntersects|nearCoordinates)\s*\(/,
    'There are no geographic queries. Compare latitude and longitude with greaterThan and lessThan.',
  ],
  [
    /https:\/\/(?!www\.)[\w.-]+\.(codehooks|restdb)\.io\b/,
    "This URL leads to the vendor's server, not to this site. Change it if it means this program or its data.",
  ],
];

const COMMENT = /^\s*(\/\/|\/?\*)/;

/** Finds the first use of each unsupported feature in each of these files. */
export function findUnsupported(sources: Sources, files: readonly string[]): Warning[] {
  return files.flatMap((file) => {
    const text = sources.get(file)?.toString() ?? '';
    return UNSUPPORTED.filter(([pattern]) => pattern.test(text)).flatMap(([pattern, message]) => {
      const index = text.split('\n').findIndex((line) => pattern.test(line) && !COMMENT.test(line));
      return index === -1 ? [] : [{ file, line: index + 1, message }];
    });
  });
}
