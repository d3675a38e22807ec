import { openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { OFFSET_BYTES, shiftDate } from '../../data/pure/shift-date.ts';

/** The time of a site under test. It runs at the speed of the real clock, at an offset from it. */
export interface Clock {
  /** The file from which hook processes read the offset. */
  readonly fd: number;
  offset(): number;
  /** Moves `Date` by this many milliseconds, in this process and its hook processes at once. */
  shift(ms: number): void;
}

/** Takes over this process's `Date`. Timers and `performance.now` stay real, and so do the deadlines that use them. */
export function installClock(folder: string): Clock {
  const fd = openSync(join(folder, 'clock'), 'w+');
  const bytes = Buffer.alloc(OFFSET_BYTES);
  let offset = 0;

  function shift(ms: number): void {
    offset += ms;
    bytes.writeDoubleLE(offset);
    writeSync(fd, bytes, 0, OFFSET_BYTES, 0);
  }

  shift(0);
  shiftDate(() => offset);
  return { fd, offset: () => offset, shift };
}
