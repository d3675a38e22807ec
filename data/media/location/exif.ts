// EXIF is a TIFF structure: a chain of directories of tagged entries, one of which points to the GPS directory.
import type { ByteSource } from '../../io/spool.ts';
import { readAt, type Patch, type Spend } from './patches.ts';

const GPS_TAG = 0x8825;
/** LONG, IFD, LONG8 and IFD8. */
const POINTER_TYPES = [4, 13, 16, 18];
const LAST_GPS_TAG = 0x1f;
/** The size of one value, by the number of its type. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8];
const MAX_ENTRIES = 1000;
const MAX_GPS_VALUE_BYTES = 1024;

interface Directory {
  at: number;
  entries: Buffer[];
  /** The offset of the next directory, as it is stored. */
  next: Buffer;
}

/** The patches that erase the GPS directories of the structure at `start`. There are none if it is no TIFF structure. */
export async function exifPatches(source: ByteSource, start: number, spend: Spend): Promise<Patch[]> {
  const header = await readAt(source, start, 16);
  if (header.length < 16) return [];
  const isLittleEndian = header[0] === 0x49;
  const numberIn = (bytes: Buffer): number =>
    (isLittleEndian ? Buffer.from(bytes).reverse() : bytes).reduce((sum, byte) => sum * 256 + byte, 0);
  // BigTIFF has wider counts and offsets.
  const [countBytes, word] = numberIn(header.subarray(2, 4)) === 43 ? [8, 8] : [2, 4];
  const entryBytes = 4 + 2 * word;
  const fieldsOf = (entry: Buffer): Record<'tag' | 'type' | 'count' | 'offset', number> => ({
    tag: numberIn(entry.subarray(0, 2)),
    type: numberIn(entry.subarray(2, 4)),
    count: numberIn(entry.subarray(4, 4 + word)),
    offset: numberIn(entry.subarray(4 + word)),
  });
  const end = await endOfBlock(source, start);
  const isInside = (offset: number, length: number): boolean => offset >= 8 && start + offset + length <= end;

  async function directoryAt(offset: number): Promise<Directory | undefined> {
    if (!isInside(offset, countBytes)) return undefined;
    const at = start + offset;
    const count = numberIn(await readAt(source, at, countBytes));
    const length = count * entryBytes;
    if (count > MAX_ENTRIES || !isInside(offset, countBytes + length)) return undefined;
    spend(length);
    const bytes = await readAt(source, at + countBytes, Math.min(length + word, end - at - countBytes));
    const entries = Array.from({ length: count }, (_, n) =>
      bytes.subarray(n * entryBytes, (n + 1) * entryBytes),
    );
    return { at, entries, next: bytes.subarray(length) };
  }

  function isGpsPointer(entry: Buffer): boolean {
    const { tag, type, count } = fieldsOf(entry);
    return tag === GPS_TAG && POINTER_TYPES.includes(type) && count === 1;
  }

  /** The later entries move up, and zeros fill the space that is left. */
  function keeping(kept: Buffer[], { at, entries, next }: Directory): Patch {
    const count = Buffer.alloc(countBytes);
    count.writeUInt16LE(kept.length);
    const parts = [isLittleEndian ? count : count.reverse(), ...kept, next];
    return { at, bytes: Buffer.concat(parts, countBytes + entries.length * entryBytes + next.length) };
  }

  async function erasing(pointer: Buffer): Promise<Patch[]> {
    const gps = await directoryAt(fieldsOf(pointer).offset);
    const fields = gps?.entries.map(fieldsOf) ?? [];
    // A damaged pointer may lead to other data, which must be left alone.
    if (!gps || !fields.some(({ tag, type }) => tag <= LAST_GPS_TAG && TYPE_BYTES[type])) return [];
    const values = fields.flatMap(({ type, count, offset }) => {
      const length = (TYPE_BYTES[type] ?? 0) * count;
      if (length <= word || length > MAX_GPS_VALUE_BYTES || !isInside(offset, length)) return [];
      spend(length);
      return { at: start + offset, bytes: Buffer.alloc(length) };
    });
    return [...values, { at: gps.at, bytes: Buffer.alloc(countBytes + fields.length * entryBytes) }];
  }

  const patches: Patch[] = [];
  const seen = new Set<number>();
  for (let offset = numberIn(header.subarray(word, 2 * word)); !seen.has(offset);) {
    seen.add(offset);
    const directory = await directoryAt(offset);
    if (!directory) break;
    const pointers = directory.entries.filter(isGpsPointer);
    for (const pointer of pointers) patches.push(...(await erasing(pointer)));
    if (pointers.length > 0) {
      const others = directory.entries.filter((entry) => !pointers.includes(entry));
      patches.push(keeping(others, directory));
    }
    offset = numberIn(directory.next);
  }
  return patches;
}

/** A JPEG segment and a WebP chunk state their lengths, which keeps a damaged offset from reaching the picture. */
async function endOfBlock(source: ByteSource, start: number): Promise<number> {
  if (start < 10) return source.size;
  const before = await readAt(source, start - 10, 10);
  let end = source.size;
  if (before.readUInt16BE(0) === 0xffe1) end = start - 8 + before.readUInt16BE(2);
  else if (before.toString('latin1', 2, 6) === 'EXIF') end = start + before.readUInt32LE(6);
  return Math.min(end, source.size);
}
