import type { Helper } from './kit/helper.ts';

/** A tag in a loop could otherwise keep the server writing for minutes. */
const MAX_LINES = 1000;
const MAX_LINE_LENGTH = 10_000;

/** `{{log "found" posts.length}}` writes a line to the site's log, and nothing to the page. */
export const log: Helper = ({ args, pass: { logLines } }) => {
  if (logLines.length === MAX_LINES)
    logLines.push(`The page logged over ${MAX_LINES} lines. The rest are left out.`);
  if (logLines.length > MAX_LINES) return '';
  const line = args.map((value) => (typeof value === 'string' ? value : JSON.stringify(value))).join(' ');
  logLines.push(line.slice(0, MAX_LINE_LENGTH));
  return '';
};
