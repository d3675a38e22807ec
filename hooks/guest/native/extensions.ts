import type { Cause } from '../../protocol/peer.ts';

/** Lets a dialect add its own members to the objects that the native API gives to handlers. */
export interface Extensions {
  routeResponse(response: Omit<Pagehook.Response, keyof Pagehook.NimbuResponse>): Pagehook.Response;
  functionRequest(request: Pagehook.FunctionRequest, cause: Cause): Parameters<Pagehook.Callable>[0];
  triggerRequest(request: Pagehook.TriggerRequest<string>): Parameters<TriggerHandler>[0];
}

export type TriggerHandler = Parameters<Pagehook.NimbuTrigger>[1];
