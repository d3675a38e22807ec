/** The most JSON that is stored inside a run or a step. A step's larger result is stored as blobs. */
export const INLINE_BYTES = 4 * 1024 * 1024;

/** The size of each of those blobs but the last. It is part of the stored format. */
export const RESULT_PART_BYTES = 1024 * 1024;
