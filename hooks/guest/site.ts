import type { Manifest } from '../protocol/messages.ts';
import type { Bundle, GuestCalls } from '../protocol/guest-calls.ts';
import type { Handlers } from '../protocol/peer.ts';
import { createCloudflareDialect } from './cloudflare/dialect.ts';
import { createCodehooksDialect } from './codehooks/dialect.ts';
import { applySandbox } from './sandbox.ts';
import { evaluate } from './evaluate.ts';
import { loadBundle } from './load-bundle.ts';
import { createModules } from './modules.ts';
import { findJob } from './native/background/find-job.ts';
import { createNative } from './native/native.ts';
import { nimbuExtensions } from './nimbu/cloud.ts';
import { createNimbuDialect } from './nimbu/dialect.ts';
import { manifestOf } from './registry.ts';
import { createRestdbDialect } from './restdb/dialect.ts';
import { createScripts } from './restdb/scripts.ts';
import type { Runtime } from './runtime.ts';
import { mapStacks } from './stack.ts';
import { trackWaits } from './waits.ts';

export type SiteCalls = Omit<
  Handlers<GuestCalls>,
  'load' | 'trigger' | 'checkPayload' | 'ping' | 'finish' | 'drain'
>;

/** Sets up the native API and the dialects, and runs the site's code on them. */
export async function loadSite(
  runtime: Runtime,
  bundle: Bundle | undefined,
  onLoading: (file: string) => void,
): Promise<{ calls: SiteCalls; manifest: Manifest }> {
  const { registry } = runtime;
  applySandbox(runtime);
  trackWaits(runtime);
  mapStacks(bundle?.sourceMap);
  for (const [name, saved] of bundle?.versions ?? []) registry.savedVersions.set(name, { saved });

  const native = createNative(runtime, nimbuExtensions);
  const nimbu = createNimbuDialect(runtime, native);
  const restdb = createRestdbDialect(runtime, native);
  const codehooks = createCodehooksDialect(runtime, native);
  const cloudflare = createCloudflareDialect(runtime, native);
  for (const { globals } of [native, nimbu, restdb, codehooks]) {
    Object.defineProperties(globalThis, Object.getOwnPropertyDescriptors(globals));
  }
  const require = createModules(
    {
      ...native.modules,
      ...nimbu.modules,
      ...restdb.modules,
      ...codehooks.modules,
      ...cloudflare.modules,
    },
    codehooks.lazyModules,
  );

  if (bundle) {
    await loadBundle(bundle, {
      require,
      onLoading,
      onLoaded(file) {
        restdb.adopt(file);
        cloudflare.adopt(file);
      },
    });
  }
  codehooks.finishLoading();
  registry.isLoading = false;

  const scripts = createScripts(runtime, require);
  const calls: SiteCalls = {
    request: (request) => registry.routers.get(request.surface)?.answer(request) ?? null,
    pull: ({ id }) => native.replies.pull(id),
    abandon: ({ id }) => native.replies.abandon(id),
    callFunction: ({ name, params, member }, cause) => native.callFunction(name, params, member, cause),
    loadScript: scripts.load,
    codehook: ({ script, request }) => scripts.run(script, request),
    evaluate: ({ code }, cause) => evaluate(runtime, require, code, cause),
    perform(claimed, cause) {
      const job = findJob(registry, claimed.run);
      if (!job) throw new Error(`The code no longer defines ${claimed.run.kind}:${claimed.run.name}.`);
      return job.perform(claimed, cause);
    },
  };
  return { calls, manifest: manifestOf(registry) };
}
