import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import type { Visit } from '../http/request-context.ts';
import type { Certificates } from '../tls/certificates.ts';

/** Gives the scheme and host that a visit should have used. Where none can apply, it does not even promise. */
export type Relocate = (visit: Visit) => Promise<string | undefined> | undefined;

/** Leads to a site's canonical domain, and to HTTPS once there is a certificate, in one step. */
export function createRelocate(certificates: Certificates, httpsPort: number | undefined): Relocate {
  async function upgraded({ host }: Visit, name: string): Promise<string | undefined> {
    const held = await certificates.heldFor(name);
    if (!held || held.validTo <= Date.now()) return undefined;
    // A client on the usual port came from outside, where HTTPS is on its usual port too, whatever ours is.
    const isUsual = httpsPort === 443 || ['', ':80'].includes(portIn(host));
    return `https://${name}${isUsual ? '' : `:${String(httpsPort)}`}`;
  }

  return (visit) => {
    const { host, isSecure, config } = visit;
    const mayUpgrade = !isSecure && httpsPort !== undefined;
    if (!mayUpgrade && config.canonical === undefined) return undefined;
    const asked = hostNameOf(host);
    if (isLoopback(asked)) return undefined;
    const name = config.domains.includes(asked) ? (config.canonical ?? asked) : asked;
    const moved = name === asked ? undefined : `${isSecure ? 'https' : 'http'}://${name}${portIn(host)}`;
    if (mayUpgrade) return upgraded(visit, name).then((origin) => origin ?? moved);
    return moved === undefined ? undefined : Promise.resolve(moved);
  };
}

function portIn(host: string): string {
  return /:\d+$/.exec(host)?.[0] ?? '';
}
