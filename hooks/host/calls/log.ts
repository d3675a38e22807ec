import type { Logger } from 'pino';
import type { HostCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';

const MAX_LINES_A_SECOND = 2000;

/** Writes a hook's output to the site's log, up to a limit of lines per second. */
export function logCall(log: Logger): Handlers<HostCalls>['log'] {
  let second = 0;
  let lines = 0;

  return ({ level, text }, { request, run }) => {
    const now = Math.floor(Date.now() / 1000);
    if (now !== second) [second, lines] = [now, 0];
    if (++lines <= MAX_LINES_A_SECOND)
      log[level === 'warn' || level === 'error' ? level : 'info']({ request, run }, '%s', text);
    else if (lines === MAX_LINES_A_SECOND + 1)
      log.warn(`Hooks print more than ${MAX_LINES_A_SECOND} lines a second. The rest are dropped.`);
  };
}
