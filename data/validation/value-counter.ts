import { limitError, type LimitName, type Limits } from '../limits.ts';

/** Which limits a body's counts are held to. */
export interface CountLimits {
  /** Every scalar, object and array. */
  values: LimitName;
  /** The keys of one object, or the fields and files of a form. */
  fields: LimitName;
  /** The members of an array that is the whole body. They are not limited without this. */
  records?: LimitName | undefined;
}

export const KEY_COUNTS = {
  values: 'bodyValues',
  fields: 'bodyFields',
  records: 'bodyRecords',
} satisfies CountLimits;

export const VISITOR_COUNTS = {
  values: 'visitorBodyValues',
  fields: 'visitorBodyFields',
  records: 'visitorBodyRecords',
} satisfies CountLimits;

/** Counts what a parser would build from a text, chunk by chunk and without building it. */
export interface ValueCounter {
  /** Throws as soon as a limit is exceeded. Returns the number of values so far. */
  add: (chunk: Uint8Array) => number;
}

const codeOf = (character: string): number => character.charCodeAt(0);
const SPACE = codeOf(' ');
const QUOTE = codeOf('"');
const BACKSLASH = codeOf('\\');
const COMMA = codeOf(',');
const AMPERSAND = codeOf('&');
const OPEN_ARRAY = codeOf('[');
const CLOSE_ARRAY = codeOf(']');
const OPEN_OBJECT = codeOf('{');
const CLOSE_OBJECT = codeOf('}');

/** For JSON in UTF-8. It does not check the syntax, which is left to the parser. `subject` is as in "The body". */
export function createJsonCounter(subject: string, counts: CountLimits, limits: Limits): ValueCounter {
  /** The arrays and objects that are open, outermost first. */
  const open: { members: number; limit: LimitName | undefined }[] = [];
  const maxValues = limits[counts.values];
  let values = 0;
  let expectsValue = true;
  let isInString = false;
  let isEscaped = false;

  function countValue(): void {
    if (++values > maxValues) throw limitError(413, subject, counts.values, limits);
    const parent = open.at(-1);
    if (parent?.limit && ++parent.members > limits[parent.limit]) {
      throw limitError(413, subject, parent.limit, limits);
    }
  }

  function enter(limit: LimitName | undefined): void {
    if (open.length >= limits.nestingDepth) throw limitError(422, subject, 'nestingDepth', limits);
    open.push({ members: 0, limit });
  }

  function readToken(byte: number): void {
    if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) open.pop();
    else if (expectsValue) countValue();
    expectsValue = byte === COMMA || byte === OPEN_ARRAY || byte === OPEN_OBJECT;
    if (byte === QUOTE) isInString = true;
    else if (byte === OPEN_OBJECT) enter(counts.fields);
    else if (byte === OPEN_ARRAY) enter(open.length === 0 ? counts.records : undefined);
  }

  return {
    add(chunk) {
      for (let at = 0; at < chunk.length; at++) {
        const byte = chunk[at] as number;
        if (!isInString) {
          if (byte > SPACE) readToken(byte);
        } else if (isEscaped) isEscaped = false;
        else if (byte === BACKSLASH) isEscaped = true;
        else if (byte === QUOTE) isInString = false;
      }
      return values;
    },
  };
}

/** For a urlencoded form. */
export function createFieldCounter(subject: string, counts: CountLimits, limits: Limits): ValueCounter {
  let fields = 0;
  let isInField = false;
  return {
    add(chunk) {
      for (let at = 0; at < chunk.length; at++) {
        const isSeparator = chunk[at] === AMPERSAND;
        if (!isSeparator && !isInField) fields++;
        isInField = !isSeparator;
      }
      if (fields > limits[counts.fields]) throw limitError(413, subject, counts.fields, limits);
      return fields;
    },
  };
}
