import escapeRegExp from 'lodash/escapeRegExp.js';

/** Matches output as the manual quotes it: with … for any text on the line, and with any indentation. */
export const quotePattern = (quote: string) =>
  new RegExp(escapeRegExp(quote.trim()).replaceAll('…', '.+').replace(/\s+/g, '\\s+'));
