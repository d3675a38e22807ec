type Level = 'info' | 'warn' | 'error';

/** A line of a site's log: an answered request, or something that the site's code or the server said. */
export interface LogLine {
  /** Lines are ordered by their id. */
  _id: string;
  /** In milliseconds since 1970. */
  time: number;
  level: Level;
  text: string;
  /** The id of the request, or of the background run, that it belongs to. */
  request?: string | undefined;
  run?: string | undefined;
  /** Only an answered request has these. */
  status?: number;
  ms?: number;
  address?: string;
}

export type NewLine = Omit<LogLine, '_id'>;

export interface AnsweredRequest {
  request: string;
  method: string;
  /** Without the query, which may hold a key. */
  path: string;
  status: number;
  ms: number;
  address: string;
  /** Undefined unless the response was a page. */
  isCacheHit?: boolean | undefined;
}

export function lineOfRequest(answered: AnsweredRequest, path: string, time: number): NewLine {
  const { request, method, status, ms, address } = answered;
  const level = status >= 500 ? 'error' : status >= 400 ? 'warn' : 'info';
  return { time, level, text: `${method} ${path}`, request, status, ms, address };
}

/** A log entry as pino writes it. */
export interface Entry {
  level: number;
  time: number;
  msg?: string;
  request?: string;
  run?: string;
  err?: { stack?: string; message?: string };
}

export function lineOfEntry({ level, time, msg, request, run, err }: Entry): NewLine {
  const text = [msg, err?.stack ?? err?.message].filter(Boolean).join('\n');
  return { time, level: level >= 50 ? 'error' : level >= 40 ? 'warn' : 'info', text, request, run };
}
