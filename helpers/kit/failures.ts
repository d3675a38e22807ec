// A helper throws a plain Error for its author's mistake. The renderer adds the page and the line.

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
