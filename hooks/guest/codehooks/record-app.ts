import { posix } from 'node:path';
import { expectType } from '../errors.ts';
import type { Registry } from '../registry.ts';
import { callersPlace } from '../stack.ts';
import type { Hook } from './chain.ts';
import type { App } from './package.ts';
import { matcherOf, prefixMatcherOf, type Pattern } from './patterns.ts';
import type { Registrations, Route, RouteHook } from './registrations.ts';
import type { Worker } from './workers.ts';

const METHODS = { get: 'GET', post: 'POST', put: 'PUT', patch: 'PATCH', delete: 'DELETE', all: '*' };

/**
 * Records each registration with the package's `app`, because its own manifest has no files or lines. Returns a wrapper
 * that marks the routes which a function registers as catch-alls.
 */
export function recordApp(app: App, noted: Registrations, registry: Registry): <T>(register: () => T) => T {
  let isCatchAll = false;
  /** The address of the files that `app.static` is adding. */
  let staticRoot: string | undefined;
  let folder: string | undefined;

  function hooksOf(subject: string, given: unknown[]): Hook[] {
    if (!registry.isLoading) throw new Error(`${subject} must be called as the code loads, not later.`);
    const hooks = given.flat();
    for (const hook of hooks.length > 0 ? hooks : [undefined])
      expectType(hook, 'function', `The handler of ${subject}`);
    return hooks as Hook[];
  }

  /** The package's own method is called too, since it builds its OpenAPI document from its registrations. */
  function listen(name: string, note: (...args: never[]) => void): void {
    const original = app[name] as (...args: unknown[]) => unknown;
    app[name] = (...args: never[]) => {
      note(...args);
      return original(...args);
    };
  }

  function addRoute(method: string, pattern: Pattern, parts: Pick<Route, 'hooks' | 'channel'>): void {
    const route = {
      method,
      pattern,
      match: matcherOf(pattern),
      place: callersPlace(),
      isCatchAll,
      folder,
      ...parts,
    };
    noted.routes.set(`${method} ${String(pattern)}`, route);
  }

  function use(first: unknown, ...rest: unknown[]): void {
    const isForAll = typeof first === 'function' || Array.isArray(first);
    const hooks = hooksOf('app.use', isForAll ? [first, ...rest] : rest) as RouteHook[];
    noted.middleware.push({ match: prefixMatcherOf(isForAll ? '*' : (first as Pattern)), hooks });
  }

  function addWorker(name: string, given: unknown[]): void {
    const [last] = given.slice(1).slice(-1);
    const hasOptions = given.length > 1 && typeof last !== 'function';
    const hooks = hooksOf(
      `app.worker("${name}")`,
      hasOptions ? given.slice(0, -1) : given,
    ) as Worker['hooks'];
    noted.workers.set(name, {
      place: callersPlace(),
      hooks,
      options: hasOptions ? (last as Worker['options']) : {},
    });
  }

  function asCatchAll<T>(register: () => T, isSo = true): T {
    isCatchAll = isSo;
    try {
      return register();
    } finally {
      isCatchAll = false;
      staticRoot = folder = undefined;
    }
  }

  for (const [name, method] of Object.entries(METHODS)) {
    listen(name, (pattern: Pattern, ...hooks: unknown[]) =>
      addRoute(method, pattern, {
        hooks: hooksOf(`app.${name}("${String(pattern)}")`, hooks) as RouteHook[],
      }),
    );
  }
  listen('auth', (pattern: Pattern, ...given: unknown[]) => {
    const auth = { pattern, match: matcherOf(pattern), hooks: hooksOf('app.auth', given) as RouteHook[] };
    // The package's hook for static files would open every other route that its pattern happens to match.
    const forFiles = staticRoot !== undefined && { pattern: `${staticRoot}/*`, only: pattern, hooks: [] };
    noted.auths = [
      ...noted.auths.filter((other) => other.only ?? other.pattern !== pattern),
      { ...auth, ...forFiles },
    ];
  });
  for (const name of ['use', 'useRoute']) listen(name, use);
  for (const name of ['worker', 'queue'])
    listen(name, (topic: string, ...rest: unknown[]) => addWorker(topic, rest));
  for (const name of ['init', 'start']) {
    listen(
      name,
      (startup: unknown) => typeof startup === 'function' && noted.startups.push(startup as () => unknown),
    );
  }
  listen('job', (expression: string, ...hooks: unknown[]) => {
    expectType(expression, 'string', 'The schedule of app.job');
    noted.timed.push({
      expression,
      place: callersPlace(),
      hooks: hooksOf('app.job', hooks) as Worker['hooks'],
    });
  });

  for (const name of ['static', 'storage']) {
    const original = app[name] as (...args: unknown[]) => unknown;
    app[name] = (
      options: { route?: string; directory?: string } = { route: '/public' },
      ...rest: unknown[]
    ) => {
      staticRoot = options.route?.replace(/\/$/, '') ?? '';
      if (name === 'static') folder = posix.join('hooks', options.directory ?? '', '/');
      return asCatchAll(() => original(options, ...rest), staticRoot === '');
    };
  }
  app.useExpress = () => {
    throw new Error(
      'There is no app.useExpress. Remove it, with the code that starts Express: the server runs the routes.',
    );
  };
  const crudlify = app.crudlify as (...args: unknown[]) => unknown;
  app.crudlify = (...args: unknown[]) => asCatchAll(() => crudlify(...args));
  app.realtime = (channel: string, ...given: unknown[]) => {
    expectType(channel, 'string', "A channel's name");
    const hooks = given.length > 0 ? (hooksOf('realtime.createChannel', given) as RouteHook[]) : [];
    addRoute('GET', `${channel.replace(/^\/?/, '/')}/:clientID`, { hooks, channel });
  };
  return asCatchAll;
}
