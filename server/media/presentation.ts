import type { OutgoingHttpHeaders } from 'node:http';
import { create as contentDisposition } from 'content-disposition';
import { contentType } from 'mime-types';
import type { MediaRecord } from '../../data/media/media.ts';

/** What a browser shows without running anything. No XML is among them: it can hold HTML. */
const PASSIVE = /^((image|audio|video|font)\/[\w.-]+|application\/(pdf|json)|text\/plain)$/;
const SANDBOX = "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'";

/** How an upload is sent so that it cannot act as the site: whoever uploaded it may not be its author. */
export function presentationOf(
  { origname }: MediaRecord,
  mediatype: string,
): { type: string; headers: OutgoingHttpHeaders } {
  const isPassive = PASSIVE.test(mediatype);
  const isShown = isPassive || mediatype === 'image/svg+xml';
  // With `nosniff`, plain text cannot be loaded as a script or a service worker.
  const type = /(java|ecma|j|live)script/.test(mediatype) ? 'text/plain' : mediatype;
  return {
    type: contentType(type) || type,
    headers: {
      'Content-Disposition': contentDisposition(origname, { type: isShown ? 'inline' : 'attachment' }),
      ...(!isPassive && { 'Content-Security-Policy': SANDBOX }),
    },
  };
}
