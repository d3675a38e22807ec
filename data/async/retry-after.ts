/** The time that a `Retry-After` header names, in seconds or as a date, but at most `maxWaitMs` from now. */
export function retryTimeOf(header: unknown, maxWaitMs: number): number | undefined {
  if (typeof header !== 'string') return undefined;
  const now = Date.now();
  const time = /^\d+$/.test(header) ? now + Number(header) * 1000 : parseHttpDate(header);
  return time > now ? Math.min(time, now + maxWaitMs) : undefined;
}

/** All three forms begin with the day's name. The oldest leaves out its zone, which is GMT too. */
function parseHttpDate(text: string): number {
  if (!/^[A-Z][a-z]{2}/.test(text)) return NaN;
  return Date.parse(text.endsWith('GMT') ? text : `${text} GMT`);
}
