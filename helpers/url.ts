import { isJsonObject } from '../data/json.ts';
import { BadValue } from './kit/errors.ts';
import type { Helper } from './kit/helper.ts';
import type { Render } from './kit/rendering.ts';
import { PENDING, type Pending } from './kit/values.ts';

/**
 * `{{url post}}` gives a record's address, by its collection's `url`, and `{{url "/contact"}}` that of a path.
 * `absolute=true` adds the scheme and the host. An empty lookup, or a record that has no address, gives nothing.
 */
export const url: Helper = ({ args: [given], hash, pass: { render } }) => {
  const path = pathOf(Array.isArray(given) ? given[0] : given, render);
  const isAbsolute = hash.absolute === true || hash.absolute === 'true';
  if (path === PENDING || !isAbsolute || !/^\/(?!\/)/.test(path)) return path;
  const origin = originOf(render);
  return origin === PENDING ? origin : origin + path;
};

function pathOf(target: unknown, { tasks }: Render): string | Pending {
  if (target === undefined || target === null || target === '') return '';
  if (typeof target === 'string') return /^([a-z][a-z\d+.-]*:|[/?#])/i.test(target) ? target : `/${target}`;
  if (!isJsonObject(target) || typeof target._id !== 'string')
    throw new BadValue(target, 'url takes a record or a path');
  if (typeof target._url === 'string') return target._url;
  // A record from a hook, or one that is only an id, does not bring its address.
  return target._url === null ? '' : tasks.result({ kind: 'address', id: target._id, input: target._id });
}

function originOf({ config: { canonical, domains }, tasks }: Render): string | Pending {
  const domain = canonical ?? domains[0];
  return domain === undefined || /(^|\.)localhost$/.test(domain)
    ? tasks.result({ kind: 'origin', id: '', input: undefined })
    : `https://${domain}`;
}
