import type { IncomingMessage } from 'node:http';
import Negotiator from 'negotiator';
import { AppError } from '../../data/errors.ts';
import { parseRatio, RATIOS } from '../../data/media/variant-address.ts';
import type { VariantRequest } from '../../data/media/variants.ts';

/** Reads `?w=`, `?ratio=` and the Accept header. */
export function parseVariantRequest(request: IncomingMessage, parameters: URLSearchParams): VariantRequest {
  const [width, ratioText] = [parameters.get('w') ?? '', parameters.get('ratio') ?? ''];
  if (!/^\d+$/.test(width) || Number(width) === 0)
    throw new AppError(400, `w takes a width in whole pixels, such as 640, not "${width}".`);
  const ratio = parseRatio(ratioText);
  if (ratioText && !ratio)
    throw new AppError(400, `ratio takes one of ${RATIOS.join(', ')}, not "${ratioText}".`);
  return { width: Number(width), ratio, formats: acceptedFormatsOf(request) };
}

/** A wildcard does not count, since clients that can show neither format send one too. AVIF wins a tie. */
function acceptedFormatsOf({ headers: { accept = '' } }: IncomingMessage): VariantRequest['formats'] {
  const ranges = accept.toLowerCase().split(',');
  // Negotiator breaks a tie by the order in the header.
  const named = ['image/avif', 'image/webp'].flatMap((type) =>
    ranges.filter((range) => range.includes(type)),
  );
  if (named.length === 0) return [];
  return new Negotiator({ headers: { accept: named.join() } })
    .mediaTypes(['image/avif', 'image/webp'])
    .map((type) => (type === 'image/avif' ? 'avif' : 'webp'));
}
