import fc from 'fast-check';

/** The given bytes, as they are or with a few of them removed, replaced or added. */
export function damaged(sound: fc.Arbitrary<Buffer>): fc.Arbitrary<Buffer<ArrayBuffer>> {
  const edit = fc.record({ at: fc.nat(), removed: fc.nat(4), added: fc.uint8Array({ maxLength: 4 }) });
  return fc.tuple(sound, fc.array(edit, { maxLength: 2 })).map(([bytes, edits]) =>
    edits.reduce((current, { at, removed, added }) => {
      const start = at % (current.length + 1);
      return Buffer.concat([current.subarray(0, start), added, current.subarray(start + removed)]);
    }, Buffer.from(bytes)),
  );
}
