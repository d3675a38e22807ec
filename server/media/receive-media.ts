import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Principal } from '../../data/audit/entry.ts';
import { AppError } from '../../data/errors.ts';
import type { LimitName, Limits } from '../../data/limits.ts';
import type { Media, MediaRecord } from '../../data/media/media.ts';
import { isMultipart, streamedBody } from '../http/body-stream.ts';
import type { FilePart } from '../http/multipart.ts';

/** Stores every file of a multipart request, or none. Gives them in the order they were sent. */
export async function receiveMedia(
  request: IncomingMessage,
  media: Media,
  limits: Limits,
  maxParts: LimitName,
  principal: Principal,
): Promise<[MediaRecord, ...MediaRecord[]]> {
  if (!isMultipart(request)) throw new AppError(415, 'Send files as multipart/form-data.');
  const { readMultipart } = await import('../http/multipart.ts');
  const uploadId = randomBytes(12).toString('hex');
  const [first, ...others] = await media.addAll((upload) => {
    const file = ({ filename: name, type }: FilePart, bytes: AsyncIterable<Buffer>): Promise<void> =>
      upload({ name, type, bytes, uploadId });
    const body = streamedBody(request, 'uploadBytes', limits);
    return readMultipart(request.headers, body, { field: () => undefined, file }, { limits, maxParts });
  }, principal);
  if (!first) throw new AppError(400, 'The request holds no file. A part needs a filename to count as one.');
  return [first, ...others];
}
