import { AppError, messageOf, SourceError, type FieldProblem } from '../../data/errors.ts';
import type { WireError } from '../protocol/peer.ts';

const PUBLIC_MESSAGE = "A hook failed. The site's log has the cause.";

/** A workflow's input or an event's payload failed its schema. */
export class BadPayload extends AppError {
  constructor(message: string, list: FieldProblem[]) {
    super(400, message, { name: 'ValidationError', list });
  }
}

/**
 * An error thrown by a site's code. Its message is hidden from visitors, unless it reports an exceeded limit or a
 * payload that failed its schema.
 */
export class HookError extends AppError {
  readonly thrown: WireError;

  constructor(thrown: WireError) {
    const { name, message, stack = `${name}: ${message}`, status = 500, isBadPayload } = thrown;
    const isPublic = (name === 'LimitError' || isBadPayload === true) && status >= 400 && status < 600;
    super(isPublic ? status : 500, isPublic ? message : PUBLIC_MESSAGE, {
      detail: stack,
      ...(isPublic &&
        (isBadPayload ? { name: 'ValidationError', list: thrown.list as FieldProblem[] } : { name })),
    });
    this.thrown = thrown;
  }

  /** Converts it to the error with which saving the code is refused. */
  atSource(file: string): SourceError {
    const { name, message, place } = this.thrown;
    return new SourceError(
      place?.file ?? file,
      place?.line,
      name === 'Error' ? message : `${name}: ${message}`,
    );
  }
}

/** The hook process ended with calls unanswered. */
export class ProcessEnded extends AppError {
  /** True if the site's own code did not cause the exit. */
  readonly isBlameless: boolean;
  readonly reason: string;

  constructor(reason: string, isBlameless: boolean) {
    super(500, PUBLIC_MESSAGE, { detail: `The hook process ended: ${reason}.` });
    this.reason = reason;
    this.isBlameless = isBlameless;
  }
}

/** Serializes the error of a failed host call for the hook process. */
export function wireErrorOf(error: unknown): WireError {
  if (error instanceof HookError) return { ...error.thrown, place: undefined };
  if (!(error instanceof AppError)) return { name: 'Error', message: messageOf(error), status: 500 };
  const { name, message, status, detail } = error;
  return {
    name,
    message: detail ?? message,
    status,
    list: error.list,
    schemaError: (error as { schemaError?: unknown }).schemaError,
    ...(error instanceof BadPayload && { isBadPayload: true }),
  };
}
