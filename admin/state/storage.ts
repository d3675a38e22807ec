// Local storage may be disabled or full. The admin then works without it.

export function readStored(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(`pagehook/${key}`) ?? 'null') ?? undefined;
  } catch {
    return undefined;
  }
}

/** Writing undefined removes the key. */
export function writeStored(key: string, value: unknown): void {
  try {
    // Remove the old value first, so that it does not remain if the new value exceeds the quota.
    localStorage.removeItem(`pagehook/${key}`);
    if (value !== undefined) localStorage.setItem(`pagehook/${key}`, JSON.stringify(value));
  } catch {
    return;
  }
}
