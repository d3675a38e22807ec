// The guard against CSV injection. A leading apostrophe is how spreadsheets themselves mark a cell as text. Exports
// add it and imports remove it, so that text survives the round trip.

/** Whether a spreadsheet could run this cell as a formula. */
export function looksLikeFormula(text: string): boolean {
  return /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/.test(text);
}

export function guardFormula(text: string): string {
  return looksLikeFormula(unmarked(text)) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && looksLikeFormula(unmarked(text)) ? text.slice(1) : text;
}

/** An array or an object is exported as JSON, so text that is such JSON needs the mark too. */
export function guardJson(text: string): string {
  return isJsonText(unmarked(text)) ? `'${text}` : text;
}

export function unguardJson(text: string): string {
  return text.startsWith("'") && isJsonText(unmarked(text)) ? text.slice(1) : text;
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

/** Text that already begins with apostrophes gets one more, so that an import removes only the one that was added. */
function unmarked(text: string): string {
  return text.replace(/^'+/, '');
}
