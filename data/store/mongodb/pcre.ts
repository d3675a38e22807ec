import {
  parsePatternTree,
  trimRepeats,
  type Anchor,
  type ClassMember,
  type PatternNode,
} from '../../query/pattern-tree.ts';

// PCRE reads much of RE2's syntax differently: line ends, `\s`, a dash after a class, `a{,2}`, `\12`. So a pattern
// is never passed on as it was typed, but written anew from its tree, in forms that have one meaning.

const ANCHORS: Record<Anchor, string> = {
  start: '^',
  end: '\\z',
  lineStart: '(?<![^\\n])',
  lineEnd: '(?![^\\n])',
  wordEdge: '\\b',
  notWordEdge: '\\B',
};

const ASCII_CLASSES: Record<string, string> = {
  alnum: '0-9A-Za-z',
  alpha: 'A-Za-z',
  ascii: '\\x00-\\x7f',
  blank: '\\t ',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  perlSpace: '\\t\\n\\f\\r ',
  print: ' -~',
  punct: '!-/:-@\\x5b-`{-~',
  space: '\\t-\\r ',
  upper: 'A-Z',
  word: '0-9A-Z_a-z',
  xdigit: '0-9A-Fa-f',
};

const ANY = '[\\s\\S]';
const NOTHING = '[^\\s\\S]';

/** Rewrites an RE2 pattern so that MongoDB's PCRE matches the same texts. */
export function toPcre(pattern: string, flags: string): string {
  const ignoresCase = flags.includes('i');

  function write(node: PatternNode): string {
    switch (node.kind) {
      case 'anchor':
        return ANCHORS[node.at];
      case 'group':
        return `(?:${writeBranches(node.branches)})`;
      case 'repeat': {
        const inner = write(node.node);
        const atom = node.node.kind === 'anchor' || node.node.kind === 'repeat' ? `(?:${inner})` : inner;
        return `${atom}{${node.min},${node.max === Infinity ? '' : node.max}}`;
      }
      default: {
        const atom = node.kind === 'literal' ? writeLiteral(node.code) : writeClass(node);
        return node.ignoresCase === ignoresCase ? atom : `(?${ignoresCase ? '-i' : 'i'}:${atom})`;
      }
    }
  }
  const writeBranches = (branches: PatternNode[][]): string =>
    branches.map((branch) => branch.map(write).join('')).join('|');

  return (ignoresCase ? '(?i)' : '') + writeBranches(parsePatternTree(pattern, flags).map(trimRepeats));
}

/** Characters are written plainly where they can be, so that MongoDB sees a prefix that an index serves. */
function writeLiteral(code: number): string {
  if (isSurrogate(code)) return NOTHING;
  if (code < 0x20) return `\\x{${code.toString(16)}}`;
  return String.fromCodePoint(code).replace(/[!-/:-@[-^`{-~]/, '\\$&');
}

function writeClass({ members, isNegated }: PatternNode & { kind: 'class' }): string {
  // A negated member, such as `\W`, is a class of its own: RE2 adds the other case before it negates.
  const isApart = (member: ClassMember): boolean => member.kind === 'ascii' && member.isNegated;
  const apart = members.filter(isApart).map((member) => writeMember(member));
  const listed = members.flatMap((member) => (isApart(member) ? [] : writeMember(member))).join('');
  if (apart.length === 0) {
    if (listed === '') return isNegated ? ANY : NOTHING;
    return `[${isNegated ? '^' : ''}${listed}]`;
  }
  if (apart.length === 1 && listed === '') return `[${isNegated ? '' : '^'}${apart.join('')}]`;
  const choices = [...apart.map((set) => `[^${set}]`), ...(listed === '' ? [] : [`[${listed}]`])].join('|');
  return isNegated ? `(?:(?!${choices})${ANY})` : `(?>${choices})`;
}

function writeMember(member: ClassMember): string {
  if (member.kind === 'range') {
    // No text holds a surrogate, and PCRE refuses to name one.
    const from = isSurrogate(member.from) ? 0xe000 : member.from;
    const to = isSurrogate(member.to) ? 0xd7ff : member.to;
    return from > to ? '' : `${writeLiteral(from)}-${writeLiteral(to)}`;
  }
  if (member.kind === 'ascii') return ASCII_CLASSES[member.name] ?? '';
  return `\\${member.isNegated ? 'P' : 'p'}{${member.name}}`;
}

function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}
