/** The characters that `min` and `max` count: code points, and in HTML only those of the text. */
export function lengthOf(text: string, isHtml = false): number {
  const shown = isHtml ? text.replace(/<[^<>]*>/g, '').replace(/&#?\w{1,32};/g, '&') : text;
  return shown.replace(/[\uD800-\uDBFF](?=[\uDC00-\uDFFF])/g, '').length;
}
