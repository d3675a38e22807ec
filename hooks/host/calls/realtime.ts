import { AppError } from '../../../data/errors.ts';
import type { Json } from '../../../data/json.ts';
import { checkBroadcastSize } from '../../../data/sites/broadcasts.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { RealtimeCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';

/** A listener names its channels in a list with commas. */
const CHANNEL_NAME = /^[^,\p{Cc}]{1,200}$/u;

export function realtimeCalls({ broadcasts, config }: SiteData): Handlers<RealtimeCalls> {
  return {
    async 'realtime.publish'({ channel, data = null, to }) {
      if (!CHANNEL_NAME.test(channel))
        throw new AppError(400, "A channel's name must be 1 to 200 characters on one line, with no comma.");
      checkBroadcastSize(data as Json, (await config()).limits);
      await broadcasts.publish({ event: channel, data: data as Json, audience: { to } });
    },
  };
}
