import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import type { RequestContext } from '../http/request-context.ts';
import type { Certificates } from '../tls/certificates.ts';

/**
 * Returns the scheme and host to redirect a request to, if any. It returns synchronously when no redirect can apply, to
 * keep cached pages fast.
 */
export type CanonicalRedirect = (context: RequestContext) => Promise<string | undefined> | undefined;

/** Redirects to a site's canonical domain, and to HTTPS once there is a certificate, in one step. */
export function createCanonicalRedirect(
  certificates: Certificates,
  httpsPort: number | undefined,
): CanonicalRedirect {
  async function upgraded({ host }: RequestContext, name: string): Promise<string | undefined> {
    const held = await certificates.heldFor(name);
    if (!held || held.validTo <= Date.now()) return undefined;
    // A client on the usual port came from outside, where HTTPS is on its usual port too, whatever ours is.
    const isUsual = httpsPort === 443 || ['', ':80'].includes(portIn(host));
    return `https://${name}${isUsual ? '' : `:${String(httpsPort)}`}`;
  }

  return (context) => {
    const { host, isSecure, config } = context;
    const mayUpgrade = !isSecure && httpsPort !== undefined;
    if (!mayUpgrade && config.canonical === undefined) return undefined;
    const asked = hostNameOf(host);
    if (isLoopback(asked)) return undefined;
    const name = config.domains.includes(asked) ? (config.canonical ?? asked) : asked;
    const moved = name === asked ? undefined : `${isSecure ? 'https' : 'http'}://${name}${portIn(host)}`;
    if (mayUpgrade) return upgraded(context, name).then((origin) => origin ?? moved);
    return moved === undefined ? undefined : Promise.resolve(moved);
  };
}

function portIn(host: string): string {
  return /:\d+$/.exec(host)?.[0] ?? '';
}
