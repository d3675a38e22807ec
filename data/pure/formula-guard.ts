// What exports and imports agree on, so that text comes back as it left. A leading apostrophe is the mark that
// spreadsheets themselves use for "this is text".

const OPENS_FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export function guardFormula(text: string): string {
  return OPENS_FORMULA.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && OPENS_FORMULA.test(text) ? text.slice(1) : text;
}

/** An array or an object is exported as JSON, so text that is such JSON needs the mark too. */
export function guardJson(text: string): string {
  return isJsonText(text.replace(/^'+/, '')) ? `'${text}` : text;
}

export function unguardJson(text: string): string {
  return text.startsWith("'") && isJsonText(text.replace(/^'+/, '')) ? text.slice(1) : text;
}

export function isJsonText(text: string): boolean {
  if (!/^[[{]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
