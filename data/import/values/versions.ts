/** What a column's decimals with one whole part look like. */
interface Decimals {
  /** The one with the fewest decimal places. */
  shortest: string;
  /** The longest that ends in a zero. */
  padded?: string;
}

/** Enough for any column of versions. It bounds the memory for a column of amounts. */
const MAX_WHOLE_PARTS = 2000;
const CODE_HEADING = /(^|[^a-z])(version|release|revision|code|sku|section|chapter|id)s?$/i;

/**
 * Returns a function that is given each cell of an undeclared column of numbers, and says when they turn out to be
 * codes. Amounts are padded alike (`4.50`, `4.20`), so `1.10` beside `1.1` or `1.9` is a version, whose zero counts.
 */
export function createVersionDetector(heading: string): (text: string) => string | undefined {
  const isNamedAsCode = CODE_HEADING.test(heading.replace(/([a-z])([A-Z])/g, '$1 $2').trim());
  const seen = new Map<string, Decimals>();
  return (text) => {
    const [, whole, fraction] = /^(\d+)\.(\d+)$/.exec(text) ?? [];
    if (whole === undefined || fraction === undefined) return undefined;
    const isPadded = fraction.endsWith('0') && /[1-9]/.test(fraction);
    if (isNamedAsCode && isPadded) return `"${text}" would lose its last zero`;

    const decimals = seen.get(whole) ?? { shortest: text };
    if (seen.size < MAX_WHOLE_PARTS) seen.set(whole, decimals);
    if (text.length < decimals.shortest.length) decimals.shortest = text;
    if (isPadded && text.length > (decimals.padded?.length ?? 0)) decimals.padded = text;
    const { shortest, padded = '' } = decimals;
    return padded.length > shortest.length ? `"${padded}" and "${shortest}" look like versions` : undefined;
  };
}
