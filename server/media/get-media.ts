import type { IncomingMessage, ServerResponse } from 'node:http';
import { requireFullAccess } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import type { Media, MediaContent, MediaRecord } from '../../data/media/media.ts';
import { noSuchFile } from '../../data/media/record.ts';
import { parseVersionedId } from '../../data/media/replacements.ts';
import { fingerprintOf, THUMBNAIL_SIZES } from '../../data/media/variant-address.ts';
import { parseRecordQuery } from '../../data/query/record-query.ts';
import { allowCaching } from '../http/cache-control.ts';
import { sendJson } from '../http/send-json.ts';
import type { Call, Operation } from '../rest/call.ts';
import { presentationOf } from './presentation.ts';
import { sendBytes } from '../hosting/send-bytes.ts';
import { parseVariantRequest } from './variant-request.ts';

/** `GET /media/<id or name>` */
export const getMedia: Operation = async (call) => {
  const { site, request, response, parameters } = call;
  const file = await mediaOf(call);
  if (parameters.has('s') || !parameters.get('w')) {
    if (!file.isPrivate) allowCaching(response, cachePolicyOf(file, call));
    await sendMedia(request, response, site.media, file, parameters.get('s'));
    return;
  }

  const content = await site.media.content(file._id, parseVariantRequest(request, parameters));
  if (!content) throw noSuchFile(file._id);
  if (!file.isPrivate) allowCaching(response, variantCachePolicyOf(content.file, call));
  response.appendHeader('Vary', 'Accept');
  await sendContent(request, response, content);
};

/** A file that has been replaced may be replaced again, so only the address of its version is cached for long. */
function cachePolicyOf(file: MediaRecord, { recordId }: Call): 'media' | 'revalidate' {
  return file.version === parseVersionedId(recordId)?.version ? 'media' : 'revalidate';
}

/** A name may later find another file, and a crop follows the focal point, unless the address rules that out. */
function variantCachePolicyOf(file: MediaRecord, call: Call): 'immutable' | 'media' | 'revalidate' {
  const { recordId, parameters } = call;
  const { id = recordId, version = file.version } = parseVersionedId(recordId) ?? {};
  if (id === file._id && version === file.version && parameters.get('v') === fingerprintOf(file))
    return 'immutable';
  return parameters.has('v') || parameters.has('ratio') ? 'revalidate' : cachePolicyOf(file, call);
}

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
  await sendContent(request, response, content);
}

async function sendContent(
  request: IncomingMessage,
  response: ServerResponse,
  content: MediaContent,
): Promise<void> {
  const { file, key } = content;
  const { type, headers } = presentationOf(file, content.mediatype);
  const version = {
    etag: `"${file._id}-${file.version ?? 1}-${key}-${content.size}"`,
    changed: file.replaced ?? file._created,
  };
  await sendBytes(request, response, { ...version, type, bytes: content.size, read: content.read }, headers);
}
