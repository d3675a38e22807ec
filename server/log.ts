import { pino, type DestinationStream, type Logger } from 'pino';

const MAX_UNWRITTEN_BYTES = 16 * 1024 * 1024;

/** Logs readable lines on a terminal, and JSON lines everywhere else. */
export async function createLog(level: string): Promise<Logger> {
  const options = { level, base: undefined };
  if (!process.stdout.isTTY) return pino(options, standardOutput());
  const { prettyFactory } = await import('pino-pretty');
  const format = prettyFactory({
    translateTime: 'SYS:HH:MM:ss',
    ignore: 'site,request,method,path,status,ms,address',
    messageFormat: '{if site}{site}: {end}{msg}{if ms} in {ms} ms{end}{if request} [{request}]{end}',
  });
  // A visitor's text must not inject terminal escape sequences. Pino has already escaped each control character.
  const defused = (line: string): string => line.replace(/\\u001b|[\u0080-\u009f]/g, '?');
  return pino(options, { write: (line) => void process.stdout.write(format(defused(line))) });
}

/** Where the log's disk is full or its reader has stalled, lines are dropped, and the sites carry on. */
function standardOutput(): DestinationStream {
  const destination = pino.destination({ sync: false, maxLength: MAX_UNWRITTEN_BYTES });
  let isFailing = false;
  destination.on('error', () => (isFailing = true)).on('write', () => (isFailing = false));

  // Lines are written in batches, since each write measures the whole backlog.
  let lines = '';
  function handOver(): void {
    if (lines !== '') destination.write(lines);
    lines = '';
  }
  // On exit pino would try for ever to write what is left.
  process.prependListener('exit', () => (isFailing ? destination.destroy() : handOver()));
  return {
    write(line) {
      if (lines === '') queueMicrotask(handOver);
      lines += line;
    },
  };
}
