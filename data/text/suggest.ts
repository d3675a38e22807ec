/** Returns ` Did you mean "posts"?` when `name` looks like a typo of one of `known`, and otherwise an empty string. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const [closest] = [...known]
    .filter((candidate) => Math.abs(candidate.length - name.length) <= MAX_SLIPS)
    .map((candidate) => ({ candidate, slips: editDistance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ slips }) => slips <= MAX_SLIPS && slips < name.length)
    .sort((a, b) => a.slips - b.slips);
  return closest ? ` Did you mean "${closest.candidate}"?` : '';
}

const MAX_SLIPS = 2;

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const cells = [row];
    for (let column = 1; column <= to.length; column++) {
      const replaced = (above[column - 1] ?? 0) + (from[row - 1] === to[column - 1] ? 0 : 1);
      cells.push(Math.min(replaced, (above[column] ?? 0) + 1, (cells[column - 1] ?? 0) + 1));
    }
    above = cells;
  }
  return above[to.length] ?? 0;
}
