// RE2's syntax as a tree, from which a pattern's cost is estimated and its form for MongoDB is written. It reads
// any text without failing: RE2 alone decides whether a pattern is valid.

export type PatternNode =
  | { kind: 'literal'; code: number; ignoresCase: boolean }
  | { kind: 'class'; members: ClassMember[]; isNegated: boolean; ignoresCase: boolean }
  | { kind: 'anchor'; at: Anchor }
  | { kind: 'group'; branches: PatternNode[][] }
  | { kind: 'repeat'; node: PatternNode; min: number; max: number };

export type Anchor = 'start' | 'end' | 'lineStart' | 'lineEnd' | 'wordEdge' | 'notWordEdge';

export type ClassMember =
  | { kind: 'range'; from: number; to: number }
  /** `ascii` is a POSIX class such as `digit`, or `perlSpace` for `\s`. `unicode` is a property such as `Greek`. */
  | { kind: 'ascii' | 'unicode'; name: string; isNegated: boolean };

const NAMED = String.raw`\\[dswDSW]|\\[pP](?:\{[^}]*\}|.)`;
const POSIX = String.raw`\[:\^?[a-z]+:\]`;
const CHARACTER = String.raw`\\x\{[^}]*\}|\\x..|\\[0-7]{1,3}|\\.|.`;
const IN_CLASS = String.raw`(?!\])(?:${CHARACTER})`;
/** In `[!-[:alpha:]]` the second bracket ends a range, and begins no POSIX class. */
const RANGE_END = `(?:-${IN_CLASS})?`;
const COUNT = String.raw`(?:0|[1-9]\d*)`;

const TOKEN = new RegExp(
  [
    String.raw`\\Q(?<quoted>.*?)(?:\\E|$)`,
    String.raw`\[(?<negated>\^?)(?<members>(?:\]${RANGE_END})?(?:${POSIX}|${NAMED}|${IN_CLASS}${RANGE_END})*)\]?`,
    String.raw`\(\?(?<flags>[imsU-]*)(?<opens>[:)])`,
    String.raw`(?<group>\((?:\?P?<\w+>)?)`,
    String.raw`(?<repeat>[*+?]|\{${COUNT}(?:,${COUNT}?)?\})\??`,
    `(?<named>${NAMED})`,
    CHARACTER,
  ].join('|'),
  'gsu',
);
const MEMBER = new RegExp(`(${POSIX}|${NAMED})|(${CHARACTER})(?:-(${CHARACTER}))?`, 'gsu');

const PERL_CLASSES: Record<string, string> = { d: 'digit', s: 'perlSpace', w: 'word' };
const CONTROLS: Record<string, number> = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };
const NEWLINE: ClassMember = { kind: 'range', from: 10, to: 10 };

/** Gives the pattern's alternatives. Flags are resolved into the nodes that they affect. */
export function parsePatternTree(pattern: string, initialFlags: string): PatternNode[][] {
  const whole = newGroup(initialFlags);
  const outer: OpenGroup[] = [];
  let group = whole;
  for (const { 0: text, groups: token = {} } of pattern.matchAll(TOKEN)) {
    const { nodes, flags } = group;
    if (text === '|') {
      group.nodes = [];
      group.branches.push(group.nodes);
    } else if (text === ')') {
      group = outer.pop() ?? whole;
    } else if (token.opens === ')') {
      group.flags = changeFlags(flags, token.flags);
    } else if (token.opens ?? token.group) {
      outer.push(group);
      group = newGroup(changeFlags(flags, token.flags));
      nodes.push({ kind: 'group', branches: group.branches });
    } else if (token.repeat) {
      const node = nodes.pop();
      if (node) nodes.push({ kind: 'repeat', node, ...boundsOf(token.repeat) });
    } else {
      nodes.push(...atomsOf(text, token, flags));
    }
  }
  return whole.branches;
}

interface OpenGroup {
  flags: string;
  branches: PatternNode[][];
  /** The branch that is being read. */
  nodes: PatternNode[];
}

function newGroup(flags: string): OpenGroup {
  const nodes: PatternNode[] = [];
  return { flags, branches: [nodes], nodes };
}

function changeFlags(flags: string, change = ''): string {
  const [on = '', off = ''] = change.split('-');
  return ['i', 'm', 's'].filter((flag) => (flags + on).includes(flag) && !off.includes(flag)).join('');
}

function boundsOf(repeat: string): { min: number; max: number } {
  if (repeat.length === 1) return { min: repeat === '+' ? 1 : 0, max: repeat === '?' ? 1 : Infinity };
  const [min = '', max = min] = repeat.slice(1, -1).split(',');
  return { min: Number(min), max: max === '' ? Infinity : Number(max) };
}

function atomsOf(text: string, token: Partial<Record<string, string>>, flags: string): PatternNode[] {
  const ignoresCase = flags.includes('i');
  const literal = (character: string): PatternNode => ({
    kind: 'literal',
    code: codeOf(character),
    ignoresCase,
  });
  if (token.quoted !== undefined) return Array.from(token.quoted, literal);
  if (text === '.') {
    return [{ kind: 'class', members: flags.includes('s') ? [] : [NEWLINE], isNegated: true, ignoresCase }];
  }
  const members = token.members ?? token.named;
  if (members !== undefined) {
    return [{ kind: 'class', members: membersOf(members), isNegated: token.negated === '^', ignoresCase }];
  }
  const at = anchorOf(text, flags.includes('m'));
  return [at ? { kind: 'anchor', at } : literal(text)];
}

function anchorOf(text: string, isMultiline: boolean): Anchor | undefined {
  const anchors: Partial<Record<string, Anchor>> = {
    '^': isMultiline ? 'lineStart' : 'start',
    $: isMultiline ? 'lineEnd' : 'end',
    '\\A': 'start',
    '\\z': 'end',
    '\\b': 'wordEdge',
    '\\B': 'notWordEdge',
  };
  return anchors[text];
}

function membersOf(text: string): ClassMember[] {
  return Array.from(text.matchAll(MEMBER), ([, named, from = '', to = from]) =>
    named === undefined ? { kind: 'range', from: codeOf(from), to: codeOf(to) } : namedMemberOf(named),
  );
}

function namedMemberOf(text: string): ClassMember {
  const name = text.slice(2).replace(/[{}^:\]]/g, '');
  const hasCaret = text.includes('^');
  if (text.startsWith('[')) return { kind: 'ascii', name, isNegated: hasCaret };
  const letter = text.charAt(1);
  const isCapital = letter < 'a';
  const perlClass = PERL_CLASSES[letter.toLowerCase()];
  return perlClass
    ? { kind: 'ascii', name: perlClass, isNegated: isCapital }
    : { kind: 'unicode', name, isNegated: isCapital !== hasCaret };
}

/** The code point that a character or an escape stands for. */
function codeOf(text: string): number {
  if (!text.startsWith('\\') || text.length === 1) return text.codePointAt(0) ?? 0;
  const escaped = text.slice(1);
  if (escaped.startsWith('x')) return parseInt(escaped.replace(/[x{}]/g, ''), 16) || 0;
  if (/^[0-7]/.test(escaped)) return parseInt(escaped, 8);
  return CONTROLS[escaped] ?? escaped.codePointAt(0) ?? 0;
}

/** A repeat at either end of an alternative finds a match just when its least number does, so `.*a+` is `a`. */
export function trimRepeats(branch: readonly PatternNode[]): PatternNode[] {
  const isOptional = (node: PatternNode): boolean => node.kind === 'repeat' && node.min === 0;
  const first = branch.findIndex((node) => !isOptional(node));
  const kept = branch.slice(first, branch.findLastIndex((node) => !isOptional(node)) + 1);
  return kept.map((node, index) =>
    node.kind === 'repeat' && (index === 0 || index === kept.length - 1) ? { ...node, max: node.min } : node,
  );
}
