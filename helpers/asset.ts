import { unescape } from 'node:querystring';
import { BadValue } from './kit/errors.ts';
import type { Helper } from './kit/helper.ts';
import { PENDING } from './kit/values.ts';

/**
 * `{{asset "/site.css"}}` gives the address of a static file with a fingerprint of its bytes, which browsers may keep
 * for good. An address that names no file is given back as it is.
 */
export const asset: Helper = ({ args: [address], pass }) => {
  if (typeof address !== 'string' || address === '')
    throw new BadValue(address, 'asset takes the path of a static file');
  const names = staticNamesOfAsset(address);
  if (!names) return address;

  const path = pathOf(address);
  for (const name of names) {
    const found = pass.render.tasks.result({ kind: 'asset', id: name, input: name });
    if (found === PENDING) return found;
    if (found !== undefined)
      return `/${found.split('/').map(encodeSegment).join('/')}${address.slice(path.length)}`;
  }
  pass.logLines.push(
    `{{asset}} in "${pass.pageName}" names "${path}", which is not a static file, so it has no fingerprint.`,
  );
  return address;
};

const pathOf = (address: string): string => address.replace(/[?#].*/s, '');

/** A path may be written as a file's name or as a URL, and may begin with /static. Undefined for another site's URL. */
export function staticNamesOfAsset(address: string): string[] | undefined {
  if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(address)) return undefined;
  const path = pathOf(address);
  const names = [path, unescape(path)].map((each) => each.replace(/^\.?\//, '').normalize());
  return names.flatMap((name) => [name.replace(/^static\//, ''), name]);
}

/** The result is safe in an unquoted `url()` too. */
function encodeSegment(text: string): string {
  return encodeURIComponent(text).replace(
    /['()]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
}
