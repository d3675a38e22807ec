import { emptyOutline, type Outline } from '../page.ts';
import { asPath, wordOf, type Expression, type Invocation, type Program, type Statement } from './syntax.ts';

type Node = Program | Statement | Expression;

/** A call of a helper, with the literal name of the page that it refers to, if any. */
export interface Mention {
  helper: string;
  page: string | undefined;
  line: number;
  column: number;
}

/** Collects the literal names under `start`. A name that is computed while rendering is not found. */
export function outlineOf(start: Node): Outline {
  const outline = emptyOutline();
  for (const node of invocationsIn(start)) {
    const word = wordOf(node);
    if (word === 'context' && node.type === 'BlockStatement') outline.keys.push(...keysOf(node));
    const page = pageNamedBy(node);
    if (page !== undefined) outline[word === 'codehook' ? 'codehooks' : 'pages'].push(page);
  }
  return outline;
}

export function mentionsIn(program: Program): Mention[] {
  return invocationsIn(program)
    .filter((node) => node.params.length > 0 || node.hash !== undefined)
    .map((node) => ({
      helper: wordOf(node) ?? asPath(node.path).original,
      page: pageNamedBy(node),
      line: node.loc.start.line,
      column: node.loc.start.column + 1,
    }));
}

function pageNamedBy(node: Invocation): string | undefined {
  const word = wordOf(node);
  if (word === 'codehook') return literal(option(node, 'code') ?? node.params[0]);
  const takesPage = word === 'inherit' || (word === 'include' && !option(node, 'static'));
  return takesPage ? literal(node.params[0]) : undefined;
}

export function invocationsIn(start: Node): Invocation[] {
  return [...nodesIn(start)].filter(
    (node) =>
      node.type === 'MustacheStatement' || node.type === 'BlockStatement' || node.type === 'SubExpression',
  );
}

function* nodesIn(node: Node | undefined): Iterable<Node> {
  if (!node) return;
  yield node;
  if ('body' in node) for (const statement of node.body) yield* nodesIn(statement);
  if ('params' in node) {
    const named = node.hash?.pairs.map(({ value }) => value) ?? [];
    for (const argument of [...node.params, ...named]) yield* nodesIn(argument);
  }
  if ('program' in node) yield* nodesIn(node.program);
  if ('inverse' in node) yield* nodesIn(node.inverse);
}

export function option(node: Invocation, name: string): Expression | undefined {
  return node.hash?.pairs.find(({ key }) => key === name)?.value;
}

export function literal(node: Expression | undefined): string | undefined {
  return node?.type === 'StringLiteral' ? (node.value as string) : undefined;
}

/** Finds the top-level JSON keys of a `#context`, in all of its branches. */
function keysOf(context: Node): string[] {
  const text = [...nodesIn(context)]
    .map((node) => (node.type === 'ContentStatement' ? node.value : ''))
    .join('');
  const keys: string[] = [];
  let depth = 0;
  for (const [token, key, colon] of text.matchAll(/"((?:[^"\\\n]|\\.)*)"(\s*:)?|[{}]/g)) {
    if (key === undefined) depth += token === '{' ? 1 : -1;
    else if (colon && depth === 1) keys.push(key);
  }
  return keys;
}
