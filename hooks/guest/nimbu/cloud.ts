// Nimbu's additions to `Cloud`. They go on `Cloud` itself, because `Nimbu.Cloud` is the same object.
import type { RegisterTrigger } from '../native/data/triggers.ts';
import type { Extensions, TriggerHandler } from '../native/extensions.ts';
import type { Native } from '../native/native.ts';
import type { Runtime } from '../runtime.ts';
import { callersPlace } from '../stack.ts';

declare module '../native/data/object.ts' {
  interface CloudObject {
    fetchWithInclude(...paths: Pagehook.List[]): Promise<this>;
  }
}

/** Nimbu names the events of its own resources `customer.created`, with no collection. */
const RESOURCE_EVENT = /^(customer|product|order|coupon|device)s?\.(.+)/;
const SHOP_EVENT = /^order\.(paid|canceled|fulfilled|reopened|attachments\.\w+)$/;
const WRITE_EVENTS = ['created', 'updated', 'deleted'];

export const nimbuExtensions: Extensions = {
  routeResponse: (response) =>
    Object.assign(response, { redirectTo: response.redirect, redirect_to: response.redirect }),
  functionRequest: (request, cause) => Object.assign(request, { meta: { request_id: cause.request } }),
  triggerRequest(request) {
    const changed: unknown = request.object.previous('_changed');
    const lastUpdatedAt = typeof changed === 'string' ? new Date(changed) : undefined;
    return Object.assign(request, { actor: request.customer, lastUpdatedAt });
  },
};

export function extendCloud({ registry }: Runtime, { Cloud, models }: Native): void {
  function warn(message: string): void {
    if (registry.isLoading) registry.warnings.push({ ...callersPlace(), message });
    else console.warn(message);
  }

  Cloud.before = withNimbuEvents(Cloud.before, warn);
  Cloud.after = withNimbuEvents(Cloud.after, warn);

  // Nimbu's Query may be called without `new`.
  Cloud.Query = new Proxy(models.Query, {
    apply: (Query, _this, [collection]: [string]) => new Query(collection),
  });

  const fetchWithInclude: Pagehook.Entry['fetchWithInclude'] = function (this: Pagehook.Entry, ...paths) {
    return this.fetch({ include: paths.flat() });
  };
  Object.defineProperty(models.Object.prototype, 'fetchWithInclude', {
    value: fetchWithInclude,
    writable: true,
    configurable: true,
  });

  // It only warns, so that the rest of a file which calls it still runs.
  const extend: Pagehook.NimbuCloud['extend'] = (view) =>
    warn(`The extension of "${view}" is not shown: the admin has none. Make it a route or a function.`);
  Object.defineProperty(Cloud, 'extend', { value: extend });
}

/** Nimbu's events are dotted names, and several may be passed as separate arguments before the handler. */
function withNimbuEvents(
  register: RegisterTrigger,
  warn: (message: string) => void,
): RegisterTrigger & Pagehook.NimbuTrigger {
  const isEvent = (value: unknown): value is string => typeof value === 'string' && value.includes('.');

  return (events: unknown, ...rest: unknown[]) => {
    // The native API validates all three arguments.
    const handler = rest.pop() as TriggerHandler;
    const collection = rest.find((value) => !isEvent(value)) as string;
    for (const event of [events, rest.filter(isEvent)].flat()) {
      if (!isEvent(event)) register(event as Pagehook.WriteEvent, collection, handler);
      else if (SHOP_EVENT.test(event))
        warn(`The trigger on "${event}" never fires: there is no shop. Use "order.updated", or a route.`);
      else {
        const [, resource, write = event.replace('channel.entries.', '')] = RESOURCE_EVENT.exec(event) ?? [];
        // An unknown event is passed on whole, so that the error quotes what the author wrote.
        const name = (WRITE_EVENTS.includes(write) ? write : event) as Pagehook.WriteEvent;
        register(name, resource === undefined ? collection : `${resource}s`, handler);
      }
    }
  };
}
