import { MB } from '../limits.ts';
import { createSemaphore, type Semaphore } from '../async/semaphore.ts';

const CAPACITY_BYTES = 240 * MB;

/** Bounds the images that all sites of a server decode at once, by the memory that they need. */
export function createImageSlots(): Semaphore {
  return createSemaphore({ capacity: CAPACITY_BYTES, share: CAPACITY_BYTES });
}

/** Two at most, so that they never take all four threads that Node also uses for files and passwords. */
export function slotWeightOf(decodedBytes: number): number {
  return Math.max(decodedBytes, CAPACITY_BYTES / 2);
}
