import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 15;

/**
 * Cooperative time slicing, for long work on the main thread. Await the result between steps: it lets other
 * requests be answered once the work has had its slice, and is undefined until then, so short work never waits.
 */
export function createTimeSlicer(): () => Promise<void> | undefined {
  let sliceEnd = performance.now() + SLICE_MS;
  async function pause(): Promise<void> {
    // One turn may end before the sockets are polled, and answering a request takes another.
    for (let turn = 0; turn < 3; turn++) await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  }
  return () => (performance.now() < sliceEnd ? undefined : pause());
}
