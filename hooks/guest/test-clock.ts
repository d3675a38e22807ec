// Preloaded into the hook processes of `pagehook/test`, and into no others. The fifth file descriptor is the file that
// holds the clock's offset. It is read on every use, so no message can arrive ahead of the time at which it was sent.
import { readSync } from 'node:fs';
import { OFFSET_BYTES, shiftDate } from '../../data/pure/shift-date.ts';

const CLOCK_FD = 4;
const bytes = Buffer.alloc(OFFSET_BYTES);

shiftDate(() => {
  readSync(CLOCK_FD, bytes, 0, OFFSET_BYTES, 0);
  return bytes.readDoubleLE();
});
