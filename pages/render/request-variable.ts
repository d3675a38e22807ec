import type { Render } from '../../helpers/kit/rendering.ts';

/** Only a page that uses the path depends on it. A getter would do, but keeps the whole render alive for a long time. */
export function requestVariableOf({ request }: Render): object {
  return new Proxy(
    { path: '', query: request.params, locale: request.locale },
    { get: (target, name): unknown => (name === 'path' ? request.path : Reflect.get(target, name)) },
  );
}
