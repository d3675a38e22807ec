import type { SiteHooks } from '../../hooks/host/site-hooks.ts';
import { compilePattern, takesMethod } from '../../hooks/protocol/route-pattern.ts';

/** Whether a route that spells out this prefix, such as `/fr/about`, takes the request. A catch-all does not count. */
export async function hasRouteBelow(
  hooks: SiteHooks,
  prefix: string,
  method: string,
  path: string,
): Promise<boolean> {
  return (await hooks.manifest()).routes.some(
    (route) =>
      route.surface === 'root' &&
      !route.isRegExp &&
      route.path.split('/', 2)[1] === prefix &&
      takesMethod(route.method, method) &&
      compilePattern(route.path)(path) !== undefined,
  );
}
