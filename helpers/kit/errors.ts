// A helper throws a plain Error when the template is at fault. The renderer adds the page and the line.
import type { CodehookReply } from '../../hooks/protocol/messages.ts';

/** A mistake that lies on another line than its tag. */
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

/** An argument that cannot be used: the visitor's fault if the request sent it, and otherwise the author's. */
export class BadValue extends Error {
  readonly value: unknown;

  constructor(value: unknown, expectation: string) {
    super(`${expectation}, not ${value === undefined ? 'nothing' : excerptOf(value)}.`);
    this.value = value;
  }
}

/** Thrown to end a render: this reply is the whole answer. */
export class EarlyReply extends Error {
  readonly reply: CodehookReply;

  constructor(reply: CodehookReply) {
    super('A codehook answered the request.');
    this.reply = reply;
  }
}
