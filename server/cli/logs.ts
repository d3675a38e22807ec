import type { LogLine } from '../site-log/line.ts';
import { followLines } from './follow.ts';
import { askServer, callServer, type RemoteFlags } from './remote.ts';

export interface LogsFlags extends RemoteFlags {
  follow?: boolean;
  lines: number;
  search?: string;
  json?: boolean;
}

export async function logs(flags: LogsFlags): Promise<void> {
  const print = (line: LogLine): void => console.log(flags.json ? JSON.stringify(line) : format(line));
  if (flags.follow) return follow(flags, print);
  (await askServer<LogLine[]>(flags, '/admin/api/log', { parameters: parametersOf(flags) })).forEach(print);
}

/** After a reconnection it goes on from the last line that it printed. */
function follow(flags: LogsFlags, print: (line: LogLine) => void): Promise<never> {
  let after: string | undefined;
  return followLines(
    () => callServer(flags, '/admin/api/log/live', { parameters: parametersOf(flags, after) }),
    (batch) => {
      for (const line of JSON.parse(batch) as LogLine[]) {
        print(line);
        after = line._id > (after ?? '') ? line._id : after;
      }
    },
  );
}

function parametersOf({ search, lines }: LogsFlags, after?: string): Record<string, string> {
  return { input: JSON.stringify({ text: search, after, max: after ? 1000 : lines }) };
}

function format({ time, level, text, status, ms, request, run }: LogLine): string {
  const answer = status === undefined ? '' : ` ${status} in ${ms ?? 0} ms`;
  const id = request ?? run;
  // A visitor's text must not inject terminal escape sequences or forge a log line.
  const defused = text.replace(/[^\P{Cc}\n\t]/gu, '?').replaceAll('\n', '\n    ');
  return `${new Date(time).toISOString()} ${level.padEnd(5)} ${id ? `[${id}] ` : ''}${defused}${answer}`;
}
