import type { Cell } from '../table.ts';
import { readXml } from './xml.ts';

/** A workbook stores dates, times and postcodes as numbers, and only a cell's format tells them apart. */
export type NumberReader = (value: number) => Cell;

const DAY_MS = 86_400_000;
const UNIX_EPOCH_DAY = { 1900: 25_569, 1904: 24_107 };

/** Returns the number readers, indexed by cell style. */
export async function readNumberStyles(
  chunks: AsyncIterable<Buffer>,
  system: 1900 | 1904,
): Promise<NumberReader[]> {
  const codes = new Map<number, string>();
  const formatIds: number[] = [];
  let section = '';
  await readXml(chunks, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (name === 'numFmt' && section === 'numFmts') codes.set(Number(numFmtId), formatCode);
      else if (name === 'xf' && section === 'cellXfs') formatIds.push(Number(numFmtId));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return formatIds.map((id) => readerFor(codes.get(id) ?? builtInFormat(id), system));
}

function builtInFormat(id: number): string {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (within(18, 21) || within(32, 33) || id === 45 || id === 47) return 'h:mm';
  if (id === 2) return '0.00';
  if (id === 22) return 'y h:mm';
  if (within(14, 17) || within(27, 36) || within(50, 58)) return 'y';
  return id === 46 ? '[h]:mm' : id === 49 ? '@' : 'General';
}

function readerFor(code: string, system: 1900 | 1904): NumberReader {
  const padding = /^0[0\- \\]*0$/.test(code) ? code.replaceAll('\\', '') : undefined;
  if (padding) return (value) => ({ value: padded(value, padding) });
  const places = /^0\.(0{1,20})$/.exec(code)?.[1]?.length;
  if (places) return (value) => withPlaces(value, places);
  if (code === '@') return (value) => ({ value: String(value) });
  if (/\[(h+|m+|s+)\]/i.test(code)) return (value) => ({ value: durationOf(value) });

  const symbols = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|General|Standard/gi, '');
  const hasTime = /[hs]/i.test(symbols);
  if (!/[yd]/i.test(symbols) && (hasTime || !/m/i.test(symbols))) return hasTime ? timeOf : plainNumber;
  return (value) => dateOf(value, system, hasTime, code.includes('"UTC"'));

  function timeOf(value: number): Cell {
    return value >= 0 && value < 1 ? { value: durationOf(value) } : dateOf(value, system, true, false);
  }
}

export const plainNumber: NumberReader = (value) => ({ value });

/** 1.1 in the format 0.00 is shown as 1.10. */
function withPlaces(value: number, places: number): Cell {
  const written = value.toFixed(places);
  return Number(written) === value ? { value, written } : { value };
}

/** 150 in the format 0000 is the postcode 0150. */
function padded(value: number, format: string): string | number {
  if (!Number.isSafeInteger(value) || value < 0) return value;
  const places = format.replace(/\D/g, '').length;
  const digits = String(value).padStart(places, '0');
  let next = digits.length - places;
  return digits.slice(0, next) + format.replace(/0/g, () => digits.charAt(next++));
}

function durationOf(days: number): string {
  const seconds = Math.round(Math.abs(days) * 86_400);
  const parts = [
    Math.floor(seconds / 3600),
    Math.floor(seconds / 60) % 60,
    ...(seconds % 60 ? [seconds % 60] : []),
  ];
  return (days < 0 ? '-' : '') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

function dateOf(serial: number, system: 1900 | 1904, hasTime: boolean, isUtc: boolean): Cell {
  // Excel's 1900 date system includes 29 February 1900, which did not exist.
  const days = serial - UNIX_EPOCH_DAY[system] + (system === 1900 && serial >= 1 && serial < 60 ? 1 : 0);
  const date = new Date(Math.round(days * DAY_MS));
  if (!(date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999))
    return { fault: `${serial} is not a date.` };
  const iso = date.toISOString();
  if (isUtc) return { value: iso };
  return { value: !hasTime && days % 1 === 0 ? iso.slice(0, 10) : iso.replace(/(\.000)?Z$/, '') };
}
