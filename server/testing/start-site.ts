// `pagehook/test`. Only this small client runs in the test's process. The site has a process of its own, which keeps
// the site's clock and the runner's fake timers and module sandbox apart.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Captured, StartOptions, TestSite } from '../../public/test.d.cts';
import { connect, type Connection } from './connection.ts';
import { createRequests } from './requests.ts';
import { createRestClient } from './rest-client.ts';

/** `public/test.d.cts` documents it. */
export async function startSite(
  first?: string | URL | StartOptions,
  second?: StartOptions,
): Promise<TestSite> {
  // `instanceof URL` can be false for a URL from outside a runner's sandbox.
  const hasFolder = typeof first !== 'object' || 'href' in first;
  const root = pathOf(hasFolder ? first : undefined);
  const connection = connect();
  try {
    await connection.call('start', root, (hasFolder ? second : first) ?? {});
    return siteOn(connection, await connection.call('address'));
  } catch (error) {
    await connection.close();
    throw error;
  }
}

function pathOf(folder: string | URL = '.'): string {
  const text = String(folder);
  return resolve(text.startsWith('file:') ? fileURLToPath(text) : text);
}

function siteOn(connection: Connection, { url, key }: { url: string; key: string }): TestSite {
  const { call } = connection;
  const requests = createRequests(url, key);

  const fetch: TestSite['fetch'] = async (path, options) => {
    connection.requireOpen();
    return requests.fetch(path, options);
  };
  const captured = <T>(what: 'mail' | 'webhooks' | 'log'): Captured<T> => ({
    list: () => call('list', what) as Promise<T[]>,
    clear: () => call('clear', what),
  });
  function close(): Promise<void> {
    requests.close();
    return connection.close();
  }

  return {
    url,
    key,
    fetch,
    ...createRestClient(fetch),
    mail: captured('mail'),
    webhooks: captured('webhooks'),
    log: captured('log'),
    runJob: (name, input) => call('run', 'job', name, input),
    runCron: (name) => call('run', 'cron', name, null),
    runWorkflow: (name, input) => call('run', 'workflow', name, input),
    emit: (type, data) => call('emit', { type, data }),
    runs: {
      get: (id) => call('getRun', id),
      list: (filter = {}) => call('listRuns', filter),
      sendEvent: (id, type, payload) => call('sendEvent', id, { type, payload }),
      cancel: (id) => call('cancel', id),
    },
    idle: () => call('idle'),
    clock: {
      now: async () => new Date(await call('now')),
      advance: (duration) => call('advance', duration),
      set: (time) => call('set', time),
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
