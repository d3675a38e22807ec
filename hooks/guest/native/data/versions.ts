import type { Runtime } from '../../runtime.ts';

type VersionsApi = Pick<Pagehook.Cloud, 'drafts' | 'history' | 'trash'>;

interface Options extends Pagehook.Paging, Pagehook.IfVersion {
  body?: unknown;
}

/** `Cloud.drafts`, `Cloud.history` and `Cloud.trash`. Each method is one of the REST API's routes. */
export function createVersionsApi(runtime: Runtime): VersionsApi {
  async function request<T>(
    method: string,
    path: unknown[],
    { body, skip, max, ifVersion }: Options = {},
  ): Promise<T> {
    const paging = Object.entries({ skip, max }).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${value}`,
    );
    const url = `/rest/${path.map(segmentOf).join('/')}?${paging.join('&')}`;
    return (await runtime.ask('records.rest', { method, path: url, body, ifVersion })) as T;
  }

  const remove = async (path: unknown[], options?: Options): Promise<void> => {
    await request('DELETE', path, options);
  };
  const timed = ({ ifVersion, ...body }: Pagehook.Timing = {}): Options => {
    // An invalid Date would become null in JSON, which means now.
    const at = typeof body.at === 'object' && Number.isNaN(Number(body.at)) ? 'Invalid Date' : body.at;
    return { ifVersion, body: { ...body, at } };
  };

  return {
    drafts: {
      create: (name, body) => request('POST', [name, '_drafts'], { body }),
      update: (name, id, body, options) => request('PATCH', [name, '_drafts', id], { ...options, body }),
      get: (name, id) => request('GET', [name, '_drafts', id]),
      list: (name, paging) => request('GET', [name, '_drafts'], paging),
      discard: (name, id, options) => remove([name, '_drafts', id], options),
      publish: (name, id, timing) => request('POST', [name, '_drafts', id, 'publish'], timed(timing)),
      preview: (name, id) => request('POST', [name, '_drafts', id, 'preview']),
      unpublish: (name, id, timing) => request('POST', [name, id, '_unpublish'], timed(timing)),
      schedules: (name, paging) => request('GET', [name, '_schedules'], paging),
      cancel: (name, id, action = 'publish') =>
        remove(action === 'unpublish' ? [name, id, '_unpublish'] : [name, '_drafts', id, action]),
    },
    history: {
      list: (name, id, paging) => request('GET', [name, id, '_history'], paging),
      restore: (name, id, version, options) =>
        request('POST', [name, id, '_history', version, 'restore'], options),
    },
    trash: {
      list: (name, paging) => request('GET', [name, '_trash'], paging),
      restore: (name, id) => request('POST', [name, '_trash', id, 'restore']),
      erase: (name, id) => remove([name, '_trash', id]),
    },
  };
}

function segmentOf(part: unknown): string {
  if (typeof part === 'number' || (typeof part === 'string' && part !== '')) return encodeURIComponent(part);
  throw new TypeError(
    `A collection's name or an id is a string, not ${part === undefined ? 'undefined' : JSON.stringify(part)}.`,
  );
}
