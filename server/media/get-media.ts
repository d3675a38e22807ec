import type { IncomingMessage, ServerResponse } from 'node:http';
import { requireFullAccess } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import type { Media, MediaRecord } from '../../data/media/media.ts';
import { noSuchFile } from '../../data/media/record.ts';
import { parseVersionedId } from '../../data/media/replacements.ts';
import { THUMBNAIL_SIZES } from '../../data/media/thumbnails.ts';
import { parseRecordQuery } from '../../data/query/record-query.ts';
import { allowCaching } from '../http/cache-control.ts';
import { sendJson } from '../http/send-json.ts';
import type { Call, Operation } from '../rest/call.ts';
import { presentationOf } from './presentation.ts';
import { sendBytes } from '../hosting/send-bytes.ts';

/** `GET /media/<id or name>` */
export const getMedia: Operation = async (call) => {
  const file = await mediaOf(call);
  // A file that has been replaced may be replaced again, so only the address of its version is cached for long.
  const isCurrentVersion = file.version === parseVersionedId(call.recordId)?.version;
  if (!file.isPrivate) allowCaching(call.response, isCurrentVersion ? 'media' : 'revalidate');
  await sendMedia(call.request, call.response, call.site.media, file, call.parameters.get('s'));
};

/** `GET /media/<id or name>/meta` */
export const describeMedia: Operation = async (call) => sendJson(call.response, 200, [await mediaOf(call)]);

/** `GET /media` */
export const listMedia: Operation = async ({ site, config, actor, parameters, response }) => {
  requireFullAccess(actor, 'Listing the media');
  const paging = { $skip: parameters.get('skip'), $max: parameters.get('max') };
  const { skip, max } = parseRecordQuery({}, paging, config);
  const { records, total } = await site.media.list({ skip, max, search: parameters.get('filter') ?? '' });
  const totals = { total, count: records.length, skip, max };
  sendJson(response, 200, parameters.get('totals') === 'true' ? { data: records, totals } : records);
};

/** The file that the path names, if the caller may see it. */
export async function mediaOf({ site, actor, recordId }: Call): Promise<MediaRecord> {
  const file = await site.media.find(parseVersionedId(recordId)?.id ?? recordId);
  if (!file) throw noSuchFile(recordId);
  if (file.isPrivate) requireFullAccess(actor, 'A private file');
  return file;
}

/** Sends a file in the size that `?s=` asks for. The caller has decided that it may be seen. */
export async function sendMedia(
  request: IncomingMessage,
  response: ServerResponse,
  media: Media,
  file: MediaRecord,
  asked: string | null,
): Promise<void> {
  const size = THUMBNAIL_SIZES.find((known) => known === asked);
  if (!size && asked && asked !== 'o') {
    throw new AppError(
      400,
      `s takes t (128 px wide), w (640 px), l (1600 px) or o (the original), not "${asked}".`,
    );
  }
  const content = await media.content(file._id, size);
  if (!content) throw noSuchFile(file._id);
  const { type, headers } = presentationOf(file, content.mediatype);
  const version = {
    etag: `"${file._id}-${file.version ?? 1}-${size ?? 'o'}-${content.size}"`,
    changed: file.replaced ?? file._created,
  };
  await sendBytes(request, response, { ...version, type, bytes: content.size, read: content.read }, headers);
}
