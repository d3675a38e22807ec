import type { View } from '../../data/collections/read/view.ts';
import type { RequestContext } from '../http/request-context.ts';
import type { Call } from './call.ts';

export function viewOf(call: Call): View {
  return { metaFields: false, origin: originOf(call), parent: call.parent };
}

/** The site's origin, as the client addressed it. */
export function originOf({ isSecure, host }: RequestContext): string {
  return `${isSecure ? 'https' : 'http'}://${host}`;
}
