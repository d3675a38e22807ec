interface Versioned {
  version?: string | null | undefined;
}

/** The definition that new runs get. Digits compare as numbers, so `v10` follows `v9`, and no version comes first. */
export function highestVersion<T extends Versioned>(definitions: readonly T[]): T | undefined {
  return definitions
    .toSorted((a, b) => (a.version ?? '').localeCompare(b.version ?? '', 'en', { numeric: true }))
    .at(-1);
}
