import { hash } from 'node:crypto';

/** Two words of a value's hash, and its row. A row of 0 marks a free slot. */
const WORDS = 3;

/**
 * Returns a function that says in which row a value first appeared. It keeps 64 bits of each value's hash, in a tenth
 * of the memory of a Map. Among a million values, the odds of a collision are one in 37 million.
 */
export function createFirstRows(): (value: string, row: number) => number | undefined {
  let slots = new Uint32Array(1024 * WORDS);
  let count = 0;

  function slotOf(high: number, low: number): number {
    let at = (low % (slots.length / WORDS)) * WORDS;
    while (slots[at + 2] !== 0 && (slots[at] !== high || slots[at + 1] !== low))
      at = (at + WORDS) % slots.length;
    return at;
  }

  function grow(): void {
    const old = slots;
    slots = new Uint32Array(old.length * 2);
    for (let from = 0; from < old.length; from += WORDS) {
      if (old[from + 2] === 0) continue;
      const to = slotOf(old[from] ?? 0, old[from + 1] ?? 0);
      for (let word = 0; word < WORDS; word++) slots[to + word] = old[from + word] ?? 0;
    }
  }

  return (value, row) => {
    const digest = hash('sha256', value);
    const [high, low] = [parseInt(digest.slice(0, 8), 16), parseInt(digest.slice(8, 16), 16)];
    const at = slotOf(high, low);
    if (slots[at + 2] !== 0) return slots[at + 2];
    slots.set([high, low, row], at);
    if (++count > (0.7 * slots.length) / WORDS) grow();
    return undefined;
  };
}
