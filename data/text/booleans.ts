const TRUE =
  /^(true|yes|y|t|1|on|x|✓|✔|ja|j|wahr|waar|sann|sant|sand|oui|vrai|s[ií]|sim|verdadero|verdadeiro|vero)$/i;
const FALSE = /^(false|no|n|f|0|off|nei|nej|nein|nee|falsch|onwaar|usann|falskt?|non|faux|não|falso)$/i;

/** Reads yes or no as forms and spreadsheets write it, in the languages of Western Europe. */
export function readBoolean(text: string): boolean | undefined {
  const word = text.trim();
  if (TRUE.test(word)) return true;
  return FALSE.test(word) ? false : undefined;
}
