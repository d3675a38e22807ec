import { randomBytes } from 'node:crypto';

export const ID_PATTERN = /^[0-9a-f]{24}$/;

/**
 * Generates ids of 24 hex digits that sort in order of creation. Like MongoDB's ObjectIds, they begin with the time in
 * seconds, so imported ids sort among them. Milliseconds, a counter and a random suffix follow.
 */
export function createIdSource(): () => string {
  const mark = randomBytes(4).toString('hex');
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');
  let lastMs = 0;
  let counter = 0;

  return () => {
    const now = Date.now();
    if (now > lastMs) [lastMs, counter] = [now, 0];
    else if (++counter > 0xfffff) [lastMs, counter] = [lastMs + 1, 0];
    return hex(Math.floor(lastMs / 1000), 8) + hex(lastMs % 1000, 3) + hex(counter, 5) + mark;
  };
}
