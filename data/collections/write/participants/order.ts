import { validationErrorFor } from '../../fields/validate.ts';
import { placeOf, positionOf, readLastPosition, withPosition } from '../../positions.ts';
import { POSITION } from '../../record.ts';
import { byCollection } from '../pending-write.ts';
import type { WriteParticipant } from './contract.ts';

/** Puts a record that brings no position last in its sortable collection. Equal positions are ordered by id. */
export const order: WriteParticipant = {
  appliesTo: ({ collection, verb, origin }, _options, touched) =>
    collection.sortable === true &&
    verb !== 'DELETE' &&
    origin !== 'undo' &&
    origin !== 'backfill' &&
    (touched?.includes(POSITION) ?? true),
  validate(opened, fields) {
    if (typeof (fields[POSITION] ?? 0) !== 'number')
      throw validationErrorFor(opened, [{ field: POSITION, message: ['Must be a number', 'TYPE'] }]);
  },
  async plan(context, changes) {
    for (const { opened, pendingWrites } of byCollection(changes.pendingWrites)) {
      if (pendingWrites.every(({ record }) => positionOf(record) !== undefined)) continue;
      let last = pendingWrites.reduce(
        (highest, { record }) => Math.max(highest, Math.floor(positionOf(record) ?? 0)),
        await readLastPosition(context, opened),
      );
      const positions = new Map<string, number>();
      for (const pending of pendingWrites) {
        const { record, previous } = pending;
        if (!record) continue;
        const place = placeOf(opened, record);
        const position = positionOf(record) ?? positionOf(previous) ?? positions.get(place) ?? ++last;
        positions.set(place, position);
        pending.record = withPosition(record, position);
      }
    }
    return {};
  },
};
