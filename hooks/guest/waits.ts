import { Agent, type ClientRequest, type IncomingMessage } from 'node:http';
import type { Runtime } from './runtime.ts';

/** Counts timers and HTTP requests as pending work, so that a trigger can still refuse a write from a callback. */
export function trackWaits(runtime: Runtime): void {
  trackTimers(runtime);
  trackRequests(runtime);
}

/** Tracks the requests of `node:http` and `node:https`, which packages use too. */
function trackRequests({ tasks }: Runtime): void {
  const agent = Agent.prototype as Agent & {
    addRequest: (request: ClientRequest, ...rest: unknown[]) => void;
  };
  const { addRequest } = agent;

  agent.addRequest = function (request, ...rest) {
    const release = tasks.hold();
    request.once('close', release).prependOnceListener('response', (response: IncomingMessage) => {
      // Node discards a response that has no listener, and this listener must not change that.
      if (request.listenerCount('response') === 0) response.resume();
      // An unread response never ends, so the task must not wait for it.
      setImmediate(() => response.readableFlowing === null && release());
    });
    addRequest.call(this, request, ...rest);
  };
}

/** Tracks short timers, since a task may still respond from one. */
function trackTimers({ site, tasks }: Runtime): void {
  const { setTimeout, clearTimeout } = globalThis;
  const releases = new WeakMap<object, () => void>();

  const tracked = (callback: (...args: unknown[]) => void, ms = 0, ...args: unknown[]): NodeJS.Timeout => {
    const isAwaited = ms < site.limits.hookMs / 2 || tasks.current()?.awaitsLongTimers === true;
    if (!isAwaited || typeof callback !== 'function') return setTimeout(callback, ms, ...args);
    const release = tasks.hold();
    const timer = setTimeout(() => {
      release();
      callback(...args);
    }, ms);
    const unref = timer.unref.bind(timer);
    timer.unref = () => {
      release();
      return unref();
    };
    releases.set(timer, release);
    return timer;
  };
  // Copies the symbols too, by which `util.promisify` recognizes `setTimeout`.
  Object.defineProperties(tracked, Object.getOwnPropertyDescriptors(setTimeout));
  Object.assign(globalThis, {
    setTimeout: tracked,
    clearTimeout(timer: NodeJS.Timeout | undefined) {
      if (timer) releases.get(timer)?.();
      clearTimeout(timer);
    },
  });
}
