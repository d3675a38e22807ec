/** Enough to keep downloads moving, and few enough for an old site's shared host. */
const AT_ONCE = 4;

/** Maps a few items at a time. After a failure it starts no more, and throws once those under way have ended. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures: unknown[] = [];
  const queue = items.entries();
  async function work(): Promise<void> {
    for (const [index, item] of queue) {
      if (failures.length > 0) return;
      results[index] = await map(item, index);
    }
  }
  await Promise.all(
    Array.from({ length: AT_ONCE }, () => work().catch((error: unknown) => failures.push(error))),
  );
  if (failures.length > 0) throw failures[0];
  return results;
}
