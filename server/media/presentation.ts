import type { OutgoingHttpHeaders } from 'node:http';
import { create as contentDisposition } from 'content-disposition';
import { contentType } from 'mime-types';
import type { MediaRecord } from '../../data/media/media.ts';

/** The types that a browser shows without running script. No XML type is listed, since XML can hold HTML. */
const PASSIVE = /^((image|audio|video|font)\/[\w.-]+|application\/(pdf|json)|text\/plain)$/;
const SCRIPT = /(java|ecma|j|live)script/;
const SANDBOX = "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'";

/** Whether a file is a script, or a document that a browser would run one in: HTML, SVG or other XML. */
export function mayHoldScript(mediatype: string): boolean {
  return SCRIPT.test(mediatype) || /html|[/+]xml$/.test(mediatype);
}

/** The headers that stop an upload from running script in the site's origin, since its uploader may be a visitor. */
export function presentationOf(
  { origname }: MediaRecord,
  mediatype: string,
): { type: string; headers: OutgoingHttpHeaders } {
  const isPassive = PASSIVE.test(mediatype);
  const isShown = isPassive || mediatype === 'image/svg+xml';
  // With `nosniff`, plain text cannot be loaded as a script or a service worker.
  const type = SCRIPT.test(mediatype) ? 'text/plain' : mediatype;
  return {
    type: contentType(type) || type,
    headers: {
      'Content-Disposition': contentDisposition(origname, { type: isShown ? 'inline' : 'attachment' }),
      ...(!isPassive && { 'Content-Security-Policy': SANDBOX }),
    },
  };
}
