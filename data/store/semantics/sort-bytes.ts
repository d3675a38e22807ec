import { isJsonObject, type Json } from '../../json.ts';
import type { FieldPath, SortKey } from '../../query/tree.ts';
import { collationKey } from '../../text/collation.ts';
import { childOf } from './members.ts';

/** MongoDB's order of types. An empty array, having no member to sort by, comes even before null. */
const RANK = { end: 0, noMember: 1, null: 2, number: 3, string: 4, object: 5, array: 6, boolean: 7 };

/** One sort key on its way down a document. */
interface Walk {
  slot: number;
  direction: 1 | -1;
  rest: FieldPath;
  value: Json | undefined;
  /** An array that was picked by its position in another sorts whole, not by its members. */
  whole?: boolean;
  collation?: string | undefined;
}

interface Part {
  slot: number;
  bytes: Buffer;
}

/** Bytes whose ascending order is the order in which MongoDB sorts documents by these keys. */
export function sortBytes(document: Json, keys: readonly SortKey[]): Buffer {
  const walks = keys.map(({ path, direction, collation }, slot): Walk => ({
    slot,
    direction,
    rest: path,
    value: document,
    collation,
  }));
  const parts = partsOf(walks.filter(({ collation }) => collation === undefined));
  for (const walk of walks) {
    // A collated key is worked out alone and ascending, as the stores keep it.
    if (walk.collation !== undefined) parts.push(partOf(walk, join(partsOf([{ ...walk, direction: 1 }]))));
  }
  return join(parts.sort((a, b) => a.slot - b.slot));
}

function partsOf(walks: readonly Walk[]): Part[] {
  const parts: Part[] = [];
  const byArray = new Map<Json[], Walk[]>();
  for (const walk of walks.map(descend)) {
    const { value } = walk;
    if (!Array.isArray(value) || (walk.whole && walk.rest.length === 0 && value.length > 0)) {
      parts.push(partOf(walk, encodeFor(walk, value ?? null)));
    } else byArray.set(value, [...(byArray.get(value) ?? []), walk]);
  }
  for (const [array, sharing] of byArray) parts.push(...partsOfFirstMember(array, sharing));
  return parts.sort((a, b) => a.slot - b.slot);
}

/** Follows the path to its end, or to an array whose members have to be tried one by one. */
function descend(walk: Walk): Walk {
  const [segment, ...rest] = walk.rest;
  if (segment === undefined) return walk;
  const value = childOf(walk.value, segment);
  if (!Array.isArray(walk.value)) return descend({ ...walk, rest, value, whole: false });
  return value === undefined ? walk : descend({ ...walk, rest, value, whole: true });
}

/** Keys that go through the same array all take their values from one member: the one that sorts first. */
function partsOfFirstMember(array: Json[], walks: readonly Walk[]): Part[] {
  if (array.length === 0) {
    return walks.map((walk) => partOf(walk, Buffer.of(walk.rest.length === 0 ? RANK.noMember : RANK.null)));
  }
  const ended = walks.filter(({ rest }) => rest.length === 0);
  const deeper = walks.filter(({ rest }) => rest.length > 0);
  let first: { parts: Part[]; bytes: Buffer } | undefined;
  for (const member of array) {
    const parts = [
      ...ended.map((walk) => partOf(walk, encodeFor(walk, member))),
      ...partsOf(deeper.map((walk) => ({ ...walk, value: isJsonObject(member) ? member : undefined }))),
    ].sort((a, b) => a.slot - b.slot);
    const bytes = join(parts);
    if (!first || bytes.compare(first.bytes) < 0) first = { parts, bytes };
  }
  return first?.parts ?? [];
}

function partOf({ slot, direction }: Walk, bytes: Buffer): Part {
  return { slot, bytes: direction === 1 ? bytes : Buffer.from(bytes.map((byte) => ~byte)) };
}

function join(parts: readonly Part[]): Buffer {
  return Buffer.concat(parts.map(({ bytes }) => bytes));
}

function encodeFor({ collation }: Walk, value: Json): Buffer {
  if (collation === undefined || value === null) return encode(value);
  if (typeof value === 'string')
    return Buffer.concat([Buffer.of(RANK.string), collationKey(value, collation)]);
  return typeof value === 'object' ? Buffer.of(RANK.object) : encode(value);
}

/** No encoding is the start of another, so they can be joined, and inverted to reverse their order. */
function encode(value: Json): Buffer {
  if (value === null) return Buffer.of(RANK.null);
  if (typeof value === 'boolean') return Buffer.of(RANK.boolean, Number(value));
  if (typeof value === 'number') return Buffer.concat([Buffer.of(RANK.number), encodeNumber(value)]);
  if (typeof value === 'string') return Buffer.concat([Buffer.of(RANK.string), encodeText(value)]);
  if (Array.isArray(value))
    return Buffer.concat([Buffer.of(RANK.array), ...value.map(encode), Buffer.of(RANK.end)]);
  // Fields compare by type, then by name, then by value.
  const fields = Object.entries(value).flatMap(([name, field]) => {
    const bytes = encode(field);
    return [bytes.subarray(0, 1), encodeText(name), bytes.subarray(1)];
  });
  return Buffer.concat([Buffer.of(RANK.object), ...fields, Buffer.of(RANK.end)]);
}

function encodeNumber(number: number): Uint8Array {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(-Math.abs(number));
  return number < 0 ? bytes.map((byte) => ~byte) : bytes;
}

function encodeText(text: string): Buffer {
  return Buffer.from(`${text.replaceAll('\0', '\0\x01')}\0\0`);
}
