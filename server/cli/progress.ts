import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';

interface Ending<Report> {
  report?: Report;
  error?: { message: string };
}

/** Where the output is not a terminal, progress is a line at a time, and seldom. */
const LOG_EVERY_MS = 2000;

/** Shows the progress in a response of JSON lines, and returns how it ended. One that was cut off has no report. */
export async function followProgress<Report>(
  { body }: Response,
  describe: (progress: never) => string,
): Promise<Ending<Report>> {
  const ending: Ending<Report> = {};
  const { stdout } = process;
  let loggedAt = performance.now();
  try {
    for await (const text of createInterface({ input: Readable.from(body ?? []) })) {
      const { progress, ...others } = JSON.parse(text) as Ending<Report> & { progress?: object };
      Object.assign(ending, others);
      if (!progress) continue;
      const status = describe(progress as never);
      if (stdout.isTTY) stdout.write(`\r\x1b[K${status}`);
      else if (performance.now() - loggedAt > LOG_EVERY_MS) {
        console.log(status);
        loggedAt = performance.now();
      }
    }
  } catch {
    // The caller notices the missing report.
  }
  if (stdout.isTTY) stdout.write('\r\x1b[K');
  return ending;
}
