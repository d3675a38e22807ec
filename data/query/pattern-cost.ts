import { parsePatternTree, trimRepeats, type ClassMember, type PatternNode } from './pattern-tree.ts';
import { literalPattern, type Condition } from './tree.ts';

export type Pattern = Extract<Condition, { op: 'regex' }>;

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** About how many instructions RE2 compiles it to, which decides the time and memory that compiling takes. */
export function patternSize({ pattern, flags }: Pattern): number {
  const branches = parsePatternTree(pattern, flags);
  return atomsIn({ kind: 'group', branches }, () => 1) + sum(branches.flat().map(tableSizeOf));
}

/** Counts the pattern's atoms, with each repetition expanded. */
function atomsIn(node: PatternNode, weigh: (node: PatternNode) => number): number {
  if (node.kind === 'group') return 1 + sum(node.branches.flat().map((inner) => atomsIn(inner, weigh)));
  if (node.kind !== 'repeat') return weigh(node);
  // RE2 itself refuses a count over 1,000, with a clearer message than the size limit would give.
  const times = Math.min(node.max === Infinity ? node.min : node.max, 1000);
  return Math.max(times, 1) * (atomsIn(node.node, weigh) + Number(node.max > node.min));
}

/** A Unicode class is copied from a table, and a range that ignores case is gone through letter by letter. */
function tableSizeOf(node: PatternNode): number {
  if (node.kind === 'group') return sum(node.branches.flat().map(tableSizeOf));
  if (node.kind === 'repeat') return tableSizeOf(node.node);
  if (node.kind !== 'class') return 0;
  const sizeOf = (member: ClassMember): number => {
    if (member.kind !== 'range') return member.kind === 'unicode' ? 100 : 0;
    const letters = Math.min(member.to, LAST_CASED_LETTER) - member.from;
    return node.ignoresCase && letters > 0 ? Math.floor(letters / 32) : 0;
  };
  return sum(node.members.map(sizeOf));
}

const LAST_CASED_LETTER = 0x1e943;
const MAX_SIMPLE_LITERALS = 256;
const MAX_SIMPLE_OTHERS = 32;
const MAX_SIMPLE_PATHS = 64;

/**
 * Whether a store may run this pattern. A store cannot be interrupted within a text, and MongoDB backtracks, so the
 * pattern must take only a few steps per character on any engine. Unicode classes are excluded, since each store has
 * its own tables.
 */
export function isSimplePattern({ pattern, flags }: Pattern): boolean {
  const branches = parsePatternTree(pattern, flags);
  const whole: PatternNode = { kind: 'group', branches };
  return (
    atomsIn(whole, () => 1) <= MAX_SIMPLE_LITERALS &&
    atomsIn(whole, ({ kind }) => Number(kind !== 'literal')) <= MAX_SIMPLE_OTHERS &&
    !hasUnicodeClass(whole) &&
    sum(branches.map(trimRepeats).map(pathsFromEachPlace)) <= MAX_SIMPLE_PATHS
  );
}

function hasUnicodeClass(node: PatternNode): boolean {
  if (node.kind === 'group') return node.branches.flat().some(hasUnicodeClass);
  if (node.kind === 'repeat') return hasUnicodeClass(node.node);
  return node.kind === 'class' && node.members.some(({ kind }) => kind === 'unicode');
}

/** An anchored alternative is tried in one place only, so it can afford to repeat one character without end. */
function pathsFromEachPlace(branch: PatternNode[]): number {
  const isEndless = (node: PatternNode): boolean =>
    node.kind === 'repeat' && node.max === Infinity && isOneStep(node.node);
  const endless = isAnchored(branch) ? branch.findIndex(isEndless) : -1;
  return endless < 0 ? pathsThrough(branch) : MAX_SIMPLE_PATHS * pathsThrough(branch.toSpliced(endless, 1));
}

/** A class that mixes a negated member with others, as `[\s\S]` does, is a group to MongoDB. */
function isOneStep(node: PatternNode): boolean {
  if (node.kind !== 'class') return node.kind === 'literal';
  return (
    node.members.length < 2 || node.members.every((member) => member.kind === 'range' || !member.isNegated)
  );
}

/** How many ways a backtracking matcher may try. */
function pathsThrough(nodes: PatternNode[]): number {
  return nodes.reduce((paths, node) => {
    if (node.kind === 'group') return paths * sum(node.branches.map(pathsThrough));
    if (node.kind !== 'repeat') return paths;
    if (node.max === Infinity) return Infinity;
    return paths * (node.max - node.min + 1) * pathsThrough([node.node]) ** node.max;
  }, 1);
}

function isAnchored([first]: PatternNode[]): boolean {
  return first?.kind === 'anchor' && first.at === 'start';
}

/** A simple pattern that every match of this one also matches: its longest run of plain characters. */
export function prefilterOf({ pattern, flags }: Pattern): Pattern | undefined {
  const [branch = [], ...others] = parsePatternTree(pattern, flags);
  let longest = { text: '', ignoresCase: false, start: 0 };
  let run = longest;
  for (const [index, node] of branch.entries()) {
    if (node.kind !== 'literal' || node.code === 0 || (node.code >= 0xd800 && node.code <= 0xdfff)) {
      run = { text: '', ignoresCase: false, start: index + 1 };
    } else if (run.text.length < MAX_SIMPLE_OTHERS) {
      run.text += String.fromCodePoint(node.code);
      run.ignoresCase ||= node.ignoresCase;
      if (run.text.length > longest.text.length) longest = run;
    }
  }
  if (others.length > 0 || longest.text === '') return undefined;
  const anchor = longest.start === 1 && isAnchored(branch) ? '^' : '';
  return {
    op: 'regex',
    pattern: anchor + literalPattern(longest.text),
    flags: longest.ignoresCase ? 'i' : '',
  };
}
