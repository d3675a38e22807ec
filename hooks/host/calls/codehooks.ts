import type { Json } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { CodehooksCalls } from '../../protocol/codehooks-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';
import type { CodeStore } from '../code-store.ts';
import type { FileStore } from '../file-store.ts';

export function codehooksCalls(data: SiteData, code: CodeStore, files: FileStore): Handlers<CodehooksCalls> {
  return {
    ...files.calls,

    'sources.get': async ({ path }) => (await code.source(`hooks${path}`))?.toString('base64') ?? null,

    async 'channels.publish'({ channel, ...message }) {
      // A wrong query is refused here, where its author hears of it.
      if ('query' in message) parseRecordQuery(message.query as Json, {}, await data.config());
      await data.broadcasts.publish({ event: channel, data: message as Json, audience: 'channel' });
    },
  };
}
