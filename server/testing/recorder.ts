import { pino, type Logger } from 'pino';
import type { LogLine, Mail, Webhook } from '../../public/test.d.cts';
import type { Capture } from '../background/capture.ts';
import { lineOfEntry, type Entry } from '../site-log/line.ts';

export interface Recorded {
  mail: Mail[];
  webhooks: Webhook[];
  log: LogLine[];
}

/** Keeps what a site under test sends and logs. The stored log would not do: it has a quota, and expires by the clock. */
export function createRecorder(): { recorded: Recorded; capture: Capture; log: Logger } {
  const recorded: Recorded = { mail: [], webhooks: [], log: [] };

  function write(json: string): void {
    const entry = JSON.parse(json) as Entry & { site?: string; status?: number };
    const { level, time, text, request, run } = lineOfEntry(entry);
    // A test has the responses to its requests, and needs the server's own lines only when something is wrong.
    if (entry.status !== undefined || (entry.site === undefined && level === 'info')) return;
    recorded.log.push({ level, text, time: new Date(time).toISOString(), request, run });
  }

  const capture: Capture = {
    mail({ cc = [], bcc = [], replyTo = [], headers = {}, attachments = [], ...mail }) {
      recorded.mail.push({ ...mail, cc, bcc, replyTo, headers, attachments });
    },
    webhook(request) {
      recorded.webhooks.push({ ...request, event: JSON.parse(request.body) as Webhook['event'] });
    },
  };
  return { recorded, capture, log: pino({ level: 'debug', base: undefined }, { write }) };
}
