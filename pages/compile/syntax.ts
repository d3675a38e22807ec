// The nodes of Handlebars' syntax tree. Its own typings do not say which fields are optional.

export interface Located {
  /** Lines count from 1, and columns from 0. */
  loc: { start: { line: number; column: number } };
}

export interface Program {
  type: 'Program';
  body: Statement[];
  blockParams?: string[] | undefined;
}

export interface Path extends Partial<Located> {
  type: 'PathExpression';
  data: boolean;
  depth: number;
  parts: string[];
  original: string;
}

interface Literal extends Partial<Located> {
  type: 'StringLiteral' | 'NumberLiteral' | 'BooleanLiteral' | 'NullLiteral' | 'UndefinedLiteral';
  value: unknown;
  original: unknown;
}

export interface Arguments extends Located {
  params: Expression[];
  hash?: { type: 'Hash'; pairs: { key: string; value: Expression }[] } | undefined;
}

interface SubExpression extends Arguments {
  type: 'SubExpression';
  path: Path | Literal;
}

interface Mustache extends Arguments {
  type: 'MustacheStatement';
  path: Path | Literal;
  escaped: boolean;
}

export interface Block extends Arguments {
  type: 'BlockStatement';
  path: Path | Literal;
  program?: Program | undefined;
  inverse?: Program | undefined;
  /** Whether the opening tag begins with `{{~`. */
  openStrip?: { open?: boolean };
}

export interface PartialCall extends Arguments {
  type: 'PartialStatement' | 'PartialBlockStatement';
  name: Expression;
  program?: Program | undefined;
}

interface Decorator extends Arguments {
  type: 'Decorator' | 'DecoratorBlock';
  path: Path | Literal;
  program?: Program | undefined;
}

export interface Content extends Located {
  type: 'ContentStatement';
  /** `original`, less the white space that `~` or a standalone tag took. */
  value: string;
  original: string;
}

export type Invocation = Mustache | Block | SubExpression;
export type Expression = Path | Literal | SubExpression;
export type Statement = Mustache | Block | PartialCall | Decorator | Content | { type: 'CommentStatement' };

export function pathNode(original: string, parts: string[], more: Partial<Path> = {}): Path {
  return { type: 'PathExpression', data: false, depth: 0, parts, original, ...more };
}

/** `{{"first name"}}` reads a field, as `{{[first name]}}` does. */
export function asPath(node: Path | Literal): Path {
  return node.type === 'PathExpression'
    ? node
    : pathNode(String(node.original), [String(node.original)], { loc: node.loc });
}

/** Whether the path begins with `this`, `./` or `../`. */
export function isScoped({ original, depth }: Path): boolean {
  return depth > 0 || /^(\.|this([./]|$))/.test(original);
}

/** The tag's first word, if it is a plain identifier. Only such a word can name a helper. */
export function wordOf(node: Invocation): string | undefined {
  const path = asPath(node.path);
  return path.parts.length === 1 && !path.data && !isScoped(path) ? path.parts[0] : undefined;
}
