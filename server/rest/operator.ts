import { requireFullAccess } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import { contextOf } from '../http/request-context.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import type { Call, Operation } from './call.ts';

/** Requires a full-access API key, and follows `?site=`. */
export const operatorOnly =
  (sites: SiteDirectory) =>
  (operation: Operation): Operation =>
  async (call) => {
    requireFullAccess(call.actor, call.path);
    await operation(await onNamedSite(sites, call));
  };

/** With the operator's key, `?site=` selects any site, whatever the Host header. */
export async function onNamedSite(sites: SiteDirectory, call: Call): Promise<Call> {
  const name = call.parameters.get('site');
  if (name === null || name === call.config.name) return call;
  if (!call.actor.isOperator) {
    throw new AppError(
      403,
      `This API key is only for the site "${call.config.name}". Other sites need the operator's key.`,
    );
  }
  const config = await sites.named(name);
  const site = sites.siteOf(config);
  contextOf(call.request).logs = site;
  return { ...call, config, site };
}
