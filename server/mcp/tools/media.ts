import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { fileNameOf, mediaTypeOf } from '../../../data/media/names.ts';
import type { MediaRecord } from '../../../data/media/record.ts';
import { detailsSchema, mediaRoutes, uploadSchema } from '../../admin-api/routes/media.ts';
import { mayHoldScript } from '../../media/presentation.ts';
import { listPage, maxInput, skipInput } from '../paging.ts';
import { defineTool, mayCall, requireScope } from '../tool.ts';

const findMedia = defineTool({
  name: 'find_media',
  title: 'Search the media library',
  description:
    'Lists uploaded images and files, the newest first. A field takes the id, and rich text the url.',
  scopes: ['read'],
  effect: 'reads',
  input: {
    search: z.string().default('').describe('Words in the name, the alt text or the caption'),
    skip: skipInput,
    max: maxInput,
  },
  async handle(call, page) {
    const { records, total } = await mediaRoutes['GET /media'].handle(call, page);
    return { ...listPage(records.map(describeFile), page.skip, page.skip + records.length < total), total };
  },
});

const uploadMedia = defineTool({
  name: 'upload_media',
  title: 'Upload a file',
  description:
    'Adds an image or another file to the media library, where anyone who has its url can fetch it. Put the id in an ' +
    'image or file field, or the url in rich text. SVG, HTML, XML and scripts need the scope code.',
  scopes: ['draft', 'publish', 'code'],
  effect: 'adds',
  input: {
    name: uploadSchema.shape.name.describe('The file name, such as harbour.jpg'),
    type: uploadSchema.shape.type.default('').describe("The MIME type. The default is the extension's"),
    base64: z
      .string()
      .min(1)
      .describe("The file's bytes. The whole request must fit in the limit bodyBytes, 16 MB by default"),
    ...detailsSchema.shape,
  },
  async handle(call, { name, type, base64, ...details }) {
    const { site, principal } = call;
    if ([type, ''].some((declared) => mayHoldScript(mediaTypeOf(declared, fileNameOf(name)))))
      requireScope(call, ['code'], 'Uploading SVG, HTML, XML or a script');
    // A page may name a file, and gets the newest of that name. An author's upload never takes that place.
    const author = mayCall(call, { scopes: ['publish', 'code'] }) ? undefined : call.author;
    const bytes = [decodeBase64(base64)];
    const file = await site.media.add({ name, type, bytes, author, removeLocation: true }, principal);
    const hasDetails = Object.keys(details).length > 0;
    return describeFile(hasDetails ? await site.media.setDetails(file._id, details, principal) : file);
  },
});

/** Node's decoder skips what it does not understand, which would store a damaged file. */
function decodeBase64(text: string): Buffer {
  const digits = text.replace(/\s+/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1 || digits === '')
    throw new AppError(
      400,
      'base64: This is not base64. Send only the encoded bytes, without a "data:" prefix.',
    );
  return Buffer.from(digits, 'base64');
}

function describeFile({
  _id: id,
  origname: name,
  mediatype: type,
  size,
  alt,
  caption,
  isPrivate,
}: MediaRecord): object {
  return { id, url: `/media/${id}`, name, type, size, alt, caption, ...(isPrivate && { isPrivate }) };
}

export const mediaTools = [findMedia, uploadMedia];
