import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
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
): Promise<[MediaRecord, ...MediaRecord[]]> {
  if (!isMultipart(request)) throw new AppError(415, 'Send files as multipart/form-data.');
  const { readMultipart } = await import('../http/multipart.ts');
  const uploadId = randomBytes(12).toString('hex');
  const added: MediaRecord[] = [];
  const discard = (files: MediaRecord[]): Promise<void> => media.remove(files.map(({ _id }) => _id));
  const blanks = new Set<MediaRecord>();

  async function add({ filename, type }: FilePart, bytes: AsyncIterable<Buffer>): Promise<void> {
    const file = await media.add({ name: filename, type, bytes, uploadId });
    added.push(file);
    // A browser sends a file input that was left empty as a nameless file.
    if (filename === '' && file.size === 0) blanks.add(file);
  }

  try {
    const body = streamedBody(request, 'uploadBytes', limits);
    await readMultipart(request.headers, body, { field: () => undefined, file: add }, { limits, maxParts });
  } catch (error) {
    await discard(added);
    throw error;
  }
  await discard([...blanks]);
  const [first, ...others] = added
    .filter((file) => !blanks.has(file))
    .sort((a, b) => (a._id < b._id ? -1 : 1));
  if (!first) throw new AppError(400, 'The request holds no file. A part needs a filename to count as one.');
  return [first, ...others];
}
