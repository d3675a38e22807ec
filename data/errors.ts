import { STATUS_CODES } from 'node:http';

export interface FieldProblem {
  field: string;
  /** A sentence and its code, as in `["Missing required field", "REQUIRED"]`. */
  message: [string, string];
}

interface AppErrorOptions {
  name?: string;
  list?: FieldProblem[];
  headers?: Record<string, string>;
  /** Shown in the log and to the site's authors, but never to a visitor, since it may quote source code. */
  detail?: string;
  cause?: unknown;
}

/** An expected error, with an HTTP status. Its `message` and `list` are public; `detail` and `cause` are not. */
export class AppError extends Error {
  readonly status: number;
  readonly list: FieldProblem[] | undefined;
  readonly headers: Record<string, string>;
  readonly detail: string | undefined;

  constructor(status: number, message: string, options: AppErrorOptions = {}) {
    super(message, { cause: options.cause });
    this.name = options.name ?? nameOfStatus(status);
    this.status = status;
    this.list = options.list;
    this.headers = options.headers ?? {};
    this.detail = options.detail;
  }
}

/** A mistake in a site's own file, worded as `pages/blog.hbs:4: cause`. Only its authors are shown one. */
export class SourceError extends AppError {
  readonly file: string;
  readonly line: number | undefined;
  readonly reason: string;

  constructor(file: string, line: number | undefined, reason: string) {
    super(422, `${file}${line === undefined ? '' : `:${line}`}: ${reason}`, { name: 'SourceError' });
    this.file = file;
    this.line = line;
    this.reason = reason;
  }
}

/** The name of the error with which a request fails instead of running the site's code, if its cause forbids that. */
export const CODE_FORBIDDEN = 'CodeForbiddenError';

export function codeForbidden(): AppError {
  return new AppError(503, "This request may not run the site's code.", { name: CODE_FORBIDDEN });
}

/** The name of the error for a site's name that is out of date, after a rename or a deletion. */
export const SITE_GONE = 'SiteGoneError';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function nameOfStatus(status: number): string {
  return `${(STATUS_CODES[status] ?? '').replace(/\W|Error$/g, '')}Error`;
}
