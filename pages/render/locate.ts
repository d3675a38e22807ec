import { AppError, messageOf, SourceError } from '../../data/errors.ts';
import { BadValue, EarlyReply, ErrorOnLine } from '../../helpers/kit/errors.ts';
import { sentValues, type VisibleRequest } from '../../helpers/kit/rendering.ts';
import { lineInFile } from '../compile/template.ts';
import type { Page } from '../page.ts';
import { templateError } from '../response.ts';
import { TIME_SLICE_EXCEEDED } from './budget.ts';
import { SUSPENDED } from './task-list.ts';

/** An error that already has its file and line, so the enclosing tags rethrow it unchanged. */
export class LocatedError extends AppError {
  /** What the page's author is told. */
  readonly sourceError: Pick<SourceError, 'file' | 'line' | 'reason'>;

  constructor({ status, message, name, headers, cause }: AppError, sourceError: SourceError) {
    // A 401 from `#auth` is normal, so it is not logged.
    super(status, message, {
      name,
      headers,
      cause,
      detail: status === 401 ? undefined : sourceError.message,
    });
    this.sourceError = { file: sourceError.file, line: sourceError.line, reason: sourceError.reason };
  }
}

/** Adds the page and line to an error for the log. The visitor gets a message that reveals no template source. */
export function locate(
  error: unknown,
  page: Page,
  tagLine: number | undefined,
  request: VisibleRequest,
): Error {
  if (error === SUSPENDED || error === TIME_SLICE_EXCEEDED) return error as Error;
  if (error instanceof EarlyReply || error instanceof LocatedError) return error;
  if (error instanceof SourceError) return new LocatedError(templateError(error.message), error);

  const line = (error instanceof ErrorOnLine ? error.line : undefined) ?? tagLine;
  const reason = (error instanceof AppError ? error.detail : undefined) ?? messageOf(error);
  const sourceError = new SourceError(page.path, line && lineInFile(page, line), reason);
  if (error instanceof AppError) return new LocatedError(error, sourceError);
  if (error instanceof BadValue && sentValues(request).includes(error.value as string)) {
    const badRequest = new AppError(400, `This page cannot use a value in the request: ${reason}`);
    return new LocatedError(badRequest, sourceError);
  }
  return new LocatedError(templateError(sourceError.message, error), sourceError);
}
