import { ElementType, parseDocument } from 'htmlparser2';
import { createElement, Fragment, type ReactNode } from 'react';
import { previewUrlOf } from '../screens/media/addresses.ts';

type HtmlNode = ReturnType<typeof parseDocument>['children'][number];

const ALLOWED_TAGS =
  /^(p|div|[uod]l|li|d[td]|blockquote|pre|code|strong|em|[bius]|del|su[bp]|table|thead|tbody|t[rhd]|[bh]r)$/;
const DROPPED_TAGS = /^(template|title|iframe|object|svg|math)$/;

/** Shows untrusted HTML. It is rebuilt without attributes, so nothing in it can run script or load a resource. */
export function Prose({ html }: { html: string }): ReactNode {
  // DOMParser is not used, because it reports each inline style as a Content-Security-Policy violation.
  return <div className="prose">{parseDocument(html).children.map(sanitize)}</div>;
}

function sanitize(node: HtmlNode, key: number): ReactNode {
  if (node.type === ElementType.Text) return node.data;
  if (node.type !== ElementType.Tag || DROPPED_TAGS.test(node.name)) return null;
  const { name, attribs } = node;
  const children = node.children.length > 0 ? node.children.map(sanitize) : undefined;

  if (name === 'img') return <Picture key={key} source={attribs.src ?? ''} alt={attribs.alt ?? ''} />;
  if (name === 'a') return createElement('u', { key, title: attribs.href }, children);
  // These must not become headings in the admin's own document outline.
  if (/^h[1-6]$/.test(name)) return createElement('p', { key, className: `heading ${name}` }, children);
  return createElement(ALLOWED_TAGS.test(name) ? name : Fragment, { key }, children);
}

/** Only the site's own media are loaded. */
function Picture({ source, alt }: { source: string; alt: string }): ReactNode {
  const url = previewUrlOf(source);
  if (url === undefined) return <span className="muted">[Image: {alt || source.slice(0, 80)}]</span>;
  return <img src={url} alt={alt} />;
}
