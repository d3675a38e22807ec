import type { Logger } from 'pino';
import type { PreviewUrl } from '../../../data/collections/versions/rest.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { CodehooksCalls } from '../../protocol/codehooks-calls.ts';
import type { BackgroundCalls, HostCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';
import type { Cursors } from '../cursors.ts';
import { keyValueCalls } from './key-values.ts';
import { logCall } from './log.ts';
import { memberCalls } from './members.ts';
import { realtimeCalls } from './realtime.ts';
import { recordCalls } from './records.ts';

interface Options {
  data: SiteData;
  log: Logger;
  previewUrl: PreviewUrl;
  background: Handlers<BackgroundCalls>;
  codehooks: Handlers<CodehooksCalls>;
  cursors: Cursors;
  isTrial: boolean;
  onLoading: (file: string) => void;
}

const READ_ONLY_CALLS = /^(loading|cursor\..*|.*\.(scan|count|get|list|schema))$/;

/** All that one hook process may call, bound to its site. */
export function hostCalls({
  data,
  log,
  previewUrl,
  background,
  codehooks,
  cursors,
  isTrial,
  onLoading,
}: Options): Handlers<HostCalls> {
  const calls: Handlers<HostCalls> = {
    ...recordCalls(data, cursors, previewUrl),
    ...keyValueCalls(data, cursors),
    ...memberCalls(data),
    ...realtimeCalls(data),
    ...background,
    ...codehooks,
    log: logCall(log),
    loading: ({ file }) => onLoading(file),
    'cursor.next': ({ cursor }) => cursors.next(cursor),
    'cursor.close': ({ cursor }) => cursors.close(cursor),
  };
  if (!isTrial) return calls;

  // Code that is loaded on trial may still be rejected, so its writes are acknowledged but not applied.
  const ignored = Object.keys(calls).filter((name) => !READ_ONLY_CALLS.test(name) || name === 'rate.count');
  return {
    ...calls,
    ...Object.fromEntries(ignored.map((name) => [name, () => []])),
    'records.insert': ({ records }) =>
      records.map((record) => ({ _id: '0'.repeat(24), ...(record as object) })),
  };
}
