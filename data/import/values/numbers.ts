import { losesDigits } from '../../text/numbers.ts';

export type Decimal = 'point' | 'comma';

const MAX_LENGTH = 100;

const SHAPES: Record<Decimal, RegExp> = {
  point:
    /^(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|[1-9]\d{0,2}(?: \d{3})+|(?=\.\d))(?:\.\d*)?(?:e[-+]?\d+)?$/i,
  comma: /^(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?: \d{3})+|(?=,\d))(?:,\d*)?(?:e[-+]?\d+)?$/i,
};

const CURRENCY = /^(?:[A-Z]{0,2}\p{Sc}|kr\.?|[A-Z]{3} ) ?| ?(?:\p{Sc}|kr\.?|zł|Kč| [A-Z]{3})$/gu;

/** Reads a number as it is shown: with groups of thousands, a currency, or a bookkeeper's minus. */
export function readNumber(text: string, decimal: Decimal): number | undefined {
  if (/^-?\d{1,15}$/.test(text)) return Number(text) + 0;
  if (text.length > MAX_LENGTH) return undefined;
  const bare = (part: string): string => part.replace(CURRENCY, '').trim();
  const shown = bare(
    text
      .trim()
      .replace(/[＋-９]/g, (wide) => wide.normalize('NFKC'))
      .replace(/[\s'’]/g, ' ')
      .replace(/[−–]/g, '-'),
  );
  const [, inBrackets, afterMinus, beforeMinus] = /^(?:\((.+)\)|-(.+)|(.*\d)-)$/.exec(shown) ?? [];
  const negated = inBrackets ?? afterMinus ?? beforeMinus;
  const digits = bare(negated ?? shown.replace(/^\+/, ''));
  if (!SHAPES[decimal].test(digits)) return undefined;

  const plain =
    decimal === 'point' ? digits.replace(/[, ]/g, '') : digits.replace(/[. ]/g, '').replace(',', '.');
  if (losesDigits(plain)) return undefined;
  const number = Number(plain);
  return negated === undefined ? number : 0 - number;
}

// Only a spreadsheet's format for numbers writes these two.
const FORMATTED_MINUS = /^(?:−(\d.*)|\((\d.*[.,]\d\d)\)|(\d.*[.,]\d\d)-)$/;
const UNBROKEN_GROUP = /(?<=\d)[\u00a0\u202f](?=\d{3}\b)/g;

/**
 * Whether text is a number even where no field says so. Postcodes, phone numbers, addresses and long ids are
 * not: they would lose digits or their form.
 */
export function isPlainNumber(given: string, allowsComma: boolean): boolean {
  if (given.length > MAX_LENGTH) return false;
  const text = (FORMATTED_MINUS.exec(given)?.slice(1).join('') ?? given).replace(UNBROKEN_GROUP, '');
  const [, whole, fraction = ''] =
    /^-?(0|[1-9]\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?(?:[eE][-+]\d{1,3})?$/.exec(text) ??
    (allowsComma
      ? /^-?(0|[1-9]\d*|[1-9]\d{0,2}(?:[.\s]\d{3})+),(\d+)(?:[eE][-+]\d{1,3})?$/.exec(text)
      : null) ??
    [];
  if (whole === undefined) return false;
  const wholeDigits = whole.replace(/\D/g, '');
  if (wholeDigits.length > 15 || losesDigits(`${wholeDigits}.${fraction}`)) return false;
  return (wholeDigits + fraction).replace(/^0+|0+$/g, '').length <= 17;
}
