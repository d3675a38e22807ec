import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';

interface Ending<Report> {
  report?: Report;
  error?: { message: string };
}

/** Where the output is not a terminal, progress is a line at a time, and seldom. */
const LOG_EVERY_MS = 2000;

/** A line that each new status replaces. */
export function createStatusLine(): { show: (status: string) => void; clear: () => void } {
  const { stdout } = process;
  let loggedAt = performance.now();
  return {
    show(status) {
      if (stdout.isTTY) stdout.write(`\r\x1b[K${status}`);
      else if (performance.now() - loggedAt > LOG_EVERY_MS) {
        console.log(status);
        loggedAt = performance.now();
      }
    },
    clear() {
      if (stdout.isTTY) stdout.write('\r\x1b[K');
    },
  };
}

/** Shows the progress in a response of JSON lines, and returns how it ended. One that was cut off has no report. */
export async function followProgress<Report>(
  { body }: Response,
  describe: (progress: never) => string,
): Promise<Ending<Report>> {
  const ending: Ending<Report> = {};
  const statusLine = createStatusLine();
  try {
    for await (const text of createInterface({ input: Readable.from(body ?? []) })) {
      const { progress, ...others } = JSON.parse(text) as Ending<Report> & { progress?: object };
      Object.assign(ending, others);
      if (progress) statusLine.show(describe(progress as never));
    }
  } catch {
    // The caller notices the missing report.
  }
  statusLine.clear();
  return ending;
}
