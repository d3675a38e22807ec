import { levels, symbols, type DestinationStream, type Logger } from 'pino';
import type { AnsweredRequest, Entry } from './line.ts';

/** Passes a site's lines on to the server's log, each with the time at which it happened. */
export interface Printer {
  request(answered: AnsweredRequest, path: string, time: number): void;
  entry(entry: Entry): void;
}

const NEEDS_ESCAPING = /[^ !#-[\]-~]/;

/** Writes to pino's stream directly, since pino's general formatting would be much of a cached page's cost. */
export function createPrinter(serverLog: Logger, siteName: string): Printer {
  const stream = Reflect.get(serverLog, symbols.streamSym) as DestinationStream;
  const site = JSON.stringify(siteName);
  const info = levels.values.info ?? 0;

  return {
    request({ request, method, status, ms, address }, path, time) {
      if (serverLog.levelVal > info) return;
      const safePath = escaped(path);
      stream.write(
        `{"level":${info},"time":${time},"site":${site},"request":"${request}","method":"${method}",` +
          `"path":"${safePath}","status":${status},"ms":${ms},"address":"${escaped(address)}",` +
          `"msg":"${method} ${safePath} ${status}"}\n`,
      );
    },
    entry({ level, time, ...rest }) {
      if (serverLog.levelVal > level) return;
      stream.write(`${JSON.stringify({ level, time, site: siteName, ...rest })}\n`);
    },
  };
}

function escaped(text: string): string {
  return NEEDS_ESCAPING.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}
