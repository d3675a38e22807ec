import { htmlEscaper } from './kit/escapers.ts';
import { runSized, type Call, type Helper } from './kit/helper.ts';
import type { Pass } from './kit/rendering.ts';
import { Markup, PENDING, textOf, type Pending } from './kit/values.ts';
import { createConverter } from './prose/time-limit.ts';

/** How much of a costly text is shown once such texts have filled their share of the page. */
const EXCERPT = 1000;

/**
 * `{{markdown body}}` and `{{#markdown}}# Title{{/markdown}}` give HTML with nothing in it that could run.
 * `unsafe=true` keeps all the HTML of the text, and `anchors=true` gives headings ids. A text that is too costly to
 * convert is shown as it is, escaped.
 */
export const markdown: Helper = (call) => {
  const { args, hash, use, pass } = call;
  const text = use === 'block' && args.length === 0 ? bodyOf(call) : textOf(args[0]);
  if (text === PENDING || text === '') return text;

  const { render } = pass;
  const options = { unsafe: hash.unsafe === true, anchors: hash.anchors === true };
  const converted = render.once(
    `markdown ${Object.values(options).join()}`,
    () => new Map<string, string | undefined>(),
  );
  if (!converted.has(text)) {
    converted.set(text, render.once('markdown', () => createConverter(render))(text, options));
  }
  return new Markup(converted.get(text) ?? asEscapedText(text, pass), htmlEscaper.name);
};

/**
 * Shows a text that is too costly to convert. Such texts share a quarter of `renderedPageBytes`, so that a list of them
 * does not fail the page.
 */
function asEscapedText(text: string, pass: Pass): string {
  const { render } = pass;
  const shownBytes = render.once('markdown as text', () => new WeakMap<Pass, number>());
  if (!shownBytes.has(pass)) {
    pass.logLines.push(
      `A text of ${text.length} characters in "${pass.pageName}" is too costly for Markdown, and is shown as plain text. See the limits markdownBytes, markdownMs and nestingDepth.`,
    );
  }
  const shown = shownBytes.get(pass) ?? 0;
  const room = render.config.limits.renderedPageBytes / 4 - shown;
  const whole =
    text.length <= room ? runSized(text.length, render, () => htmlEscaper.escaped(text)) : undefined;
  const bytes = whole === undefined ? 0 : Buffer.byteLength(whole);
  shownBytes.set(pass, shown + bytes);
  if (whole !== undefined && bytes <= room) return `<p>${whole}</p>`;
  return `<p>${htmlEscaper.escaped(text.slice(0, EXCERPT))}${text.length > EXCERPT ? '…' : ''}</p>`;
}

/** Renders the block's body without the page's indentation, which Markdown would treat as a code block. */
function bodyOf({ self, options, pass }: Call): string | Pending {
  const text = pass.whole(() => pass.within({ escaper: htmlEscaper }, () => options.fn(self)));
  if (text === PENDING) return text;
  return runSized(text.length, pass.render, () => {
    const lines = text.split('\n');
    const indent = /^[ \t]*/.exec(lines.find((line) => line.trim() !== '') ?? '')?.[0] ?? '';
    return lines.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line)).join('\n');
  });
}
