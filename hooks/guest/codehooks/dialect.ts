import type { Fields } from '../../protocol/messages.ts';
import { CRUDLIFY_NAMES } from '../../protocol/modules.ts';
import { spacePrefixOf } from '../../protocol/space.ts';
import { library } from '../libraries.ts';
import type { Native } from '../native/native.ts';
import type { Runtime } from '../runtime.ts';
import { aggregation } from './aggregation.ts';
import { createDatastore } from './datastore.ts';
import { createFilestore } from './filestore.ts';
import { createNodeFetch } from './node-fetch.ts';
import type { App } from './package.ts';
import { createRealtime } from './realtime.ts';
import { recordApp } from './record-app.ts';
import { noRegistrations } from './registrations.ts';
import type { RenderView } from './response.ts';
import { createRouter } from './router.ts';
import { startOnce } from './startup.ts';
import { createTokenCheck } from './tokens.ts';
import { registerWork } from './workers.ts';
import { joinInTurn, reportFailures } from './workflows.ts';

type LazyName = 'codehooks-js' | (typeof CRUDLIFY_NAMES)[number];

interface CodehooksDialect {
  globals: Fields;
  modules: { 'node-fetch': unknown };
  /** Made when first imported, since most sites never do. */
  lazyModules: Record<LazyName, () => unknown>;
  finishLoading(): void;
}

/** Hosts the `codehooks-js` package: what it expects of its platform is supplied from the native API. */
export function createCodehooksDialect(runtime: Runtime, native: Native): CodehooksDialect {
  const Datastore = createDatastore(runtime, native);
  const filestore = createFilestore(runtime);
  const realtime = createRealtime(runtime, native.kv);
  const noted = noRegistrations();
  const nodeFetch = createNodeFetch(runtime);
  let hosted: (Fields & { app: App; crudlify: Fields }) | undefined;

  function host(): NonNullable<typeof hosted> {
    const { exported } = library('codehooks-js');
    const { app } = exported;
    const asCatchAll = recordApp(app, noted, runtime.registry);
    app.settings.views = '/views';
    app.internalFetch = nodeFetch;
    Object.assign(exported.realtime, realtime.api);
    Object.assign(exported.filestore, { readFileAsBuffer: filestore.readFileAsBuffer });
    joinInTurn(exported.Workflow, native.kv);
    reportFailures(exported.Workflow, runtime.tasks);
    const crudlify = (...args: unknown[]): Promise<unknown> => asCatchAll(() => exported.crudlify(...args));
    // The older packages are imported both by name and whole.
    return {
      ...exported,
      __esModule: true,
      aggregation,
      crudlify: Object.assign(crudlify, { crudlify }) as never,
    };
  }

  const lazyPackage = (): NonNullable<typeof hosted> => (hosted ??= host());
  const aliases = CRUDLIFY_NAMES.map((name) => [name, () => lazyPackage().crudlify]);

  return {
    globals: { Datastore, datastore: Datastore, DB: Datastore, _coho_fs: filestore },
    modules: { 'node-fetch': nodeFetch },
    lazyModules: {
      'codehooks-js': lazyPackage,
      ...Object.fromEntries(aliases),
    } as CodehooksDialect['lazyModules'],
    finishLoading() {
      if (!hosted) return;
      const started = startOnce(runtime, noted.startups);
      const checkToken = createTokenCheck(runtime);
      const parts = {
        replies: native.replies,
        realtime,
        renderView: viewsOf(hosted.app),
        started,
        checkToken,
        spacePrefix: spacePrefixOf(runtime.site.settings),
      };
      runtime.registry.routers.set('root', createRouter(noted, parts));
      registerWork(runtime, native.background.jobs, noted, started);
    },
  };
}

function viewsOf(app: App): RenderView {
  return (view, data) =>
    new Promise((resolve, reject) => {
      if (!app.settings['view engine']) return resolve(undefined);
      void app.render(view, data, (error, html) => (error ? reject(error) : resolve(html)));
    });
}
