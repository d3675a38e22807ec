// A helper throws a plain Error when the template is at fault. The renderer adds the page and the line.
import type { CodehookReply } from '../../hooks/protocol/messages.ts';

/** An error on a different line from the tag that throws it. */
export class ErrorOnLine extends Error {
  readonly line: number | undefined;

  constructor(line: number | undefined, reason: string) {
    super(reason);
    this.line = line;
  }
}

const MAX_EXCERPT_LENGTH = 200;

function excerptOf(value: unknown): string {
  const json = JSON.stringify(value);
  return json.length > MAX_EXCERPT_LENGTH ? `${json.slice(0, MAX_EXCERPT_LENGTH)}…` : json;
}

/** An invalid argument. It becomes a 400 if the value came from the request, and otherwise a template error. */
export class BadValue extends Error {
  readonly value: unknown;

  constructor(value: unknown, expectation: string) {
    super(`${expectation}, not ${value === undefined ? 'nothing' : excerptOf(value)}.`);
    this.value = value;
  }
}

/** Thrown to end a render when a codehook's reply replaces the page. */
export class EarlyReply extends Error {
  readonly reply: CodehookReply;

  constructor(reply: CodehookReply) {
    super('A codehook replied in place of the page.');
    this.reply = reply;
  }
}
