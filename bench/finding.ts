/** One thing that a scenario measured. */
export interface Finding {
  what: string;
  /** The value with its unit, or a ratio. */
  measured: string;
  /** Omitted if the figure has no goal. */
  goal?: string;
  isMet?: boolean;
}

export function printFindings(findings: readonly Finding[]): void {
  console.log('| What | Measured | Goal | |\n|---|---|---|---|');
  for (const { what, measured, goal = '', isMet } of findings) {
    console.log(
      `| ${what} | ${measured} | ${goal} | ${isMet === undefined ? '' : isMet ? 'met' : '**missed**'} |`,
    );
  }
  console.log();
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}
