// What the Markdown toolbar does to a text area.

/** Replaces a range as typing would, so that the browser's Undo reverts it. */
function type(area: HTMLTextAreaElement, text: string, start: number, end: number): void {
  area.focus();
  area.setSelectionRange(start, end);
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- No other way keeps the undo history.
  if (document.activeElement === area && document.execCommand('insertText', false, text)) return;
  // The command needs the focus, which a hidden text area cannot take.
  area.setRangeText(text, start, end, 'end');
  area.dispatchEvent(new Event('input', { bubbles: true }));
}

/** Puts a mark such as `**` around the selection, or takes it away. */
export function toggleMark(area: HTMLTextAreaElement, mark: string): void {
  const { value, selectionStart, selectionEnd } = area;
  // A mark beside a space is no mark, and a double click may select the space after a word.
  const selected = value.slice(selectionStart, selectionEnd);
  const text = selected.trim();
  const start = selectionStart + selected.indexOf(text);
  const end = start + text.length;
  const isMarked = value.slice(0, start).endsWith(mark) && value.startsWith(mark, end);
  if (isMarked) type(area, text, start - mark.length, end + mark.length);
  else type(area, mark + text + mark, start, end);
  const shift = isMarked ? -mark.length : mark.length;
  area.setSelectionRange(start + shift, end + shift);
}

const ANY_PREFIX = /^(#{1,6}|[-*>]|\d+\.) /;

/** Starts each selected line with a prefix such as `- `, or takes it away. */
export function togglePrefix(area: HTMLTextAreaElement, prefixOf: (index: number) => string): void {
  const { value, selectionStart, selectionEnd } = area;
  const start = value.slice(0, selectionStart).lastIndexOf('\n') + 1;
  const end = `${value}\n`.indexOf('\n', Math.max(selectionStart, selectionEnd - 1));
  const lines = value.slice(start, end).split('\n');
  const hasPrefix = lines.every((line, index) => line.startsWith(prefixOf(index)));
  const edited = lines.map(
    (line, index) => (hasPrefix ? '' : prefixOf(index)) + line.replace(ANY_PREFIX, ''),
  );
  type(area, edited.join('\n'), start, end);
}

export function insertLink(area: HTMLTextAreaElement, href: string, fallback: string): void {
  const { value, selectionStart: start, selectionEnd: end } = area;
  type(area, linkOf(value.slice(start, end) || escape(fallback), href), start, end);
}

export function insertImage(area: HTMLTextAreaElement, address: string, alt: string): void {
  type(area, `!${linkOf(escape(alt), address)}`, area.selectionEnd, area.selectionEnd);
}

function linkOf(text: string, href: string): string {
  const encoded = href.replace(
    /[ ()<>]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `[${text}](${encoded})`;
}

function escape(text: string): string {
  return text.replace(/[\\[\]<*_`]/g, '\\$&');
}
