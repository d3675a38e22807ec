import { helperNamed, JSON_BODIED, needsNoArguments } from '../../helpers/index.ts';
import { lineMark, parseShape } from '../../helpers/json-body/parse.ts';
import { ErrorOnLine } from '../../helpers/kit/errors.ts';
import type { Use } from '../../helpers/kit/helper.ts';
import { slotFor } from '../../helpers/kit/slots.ts';
import { partial } from '../../helpers/partial.ts';
import { section } from '../../helpers/section.ts';
import type { Outline } from '../page.ts';
import { outlineOf } from './outline.ts';
import {
  asPath,
  isScoped,
  pathNode,
  wordOf,
  type Arguments,
  type Block,
  type Content,
  type Expression,
  type Invocation,
  type PartialCall,
  type Path,
  type Program,
  type Statement,
} from './syntax.ts';
import { TAG_HELPER, type HelperTag, type LookupMode, type Tag } from './tags.ts';

/** What a node inherits from the blocks that enclose it. */
interface Enclosing {
  blockParams: readonly string[];
  isJson: boolean;
}

interface Rewritten {
  program: Program;
  tags: Tag[];
  /** For each statement that prints, the index of its tag in `tags`. */
  tagOf: ReadonlyMap<Statement, number>;
  outline: Outline;
}

const THIS = pathNode('this', []);
// White space was stripped by the parser, and must not be again.
const KEEP = { open: false, close: false };
const NO_STRIPPING = { strip: KEEP, openStrip: KEEP, inverseStrip: KEEP, closeStrip: KEEP };

/**
 * Rewrites every tag and path into a call of one helper, and lists what each call means. The nesting is kept, so
 * Handlebars still handles `../`, `@index`, block parameters and partials.
 */
export function rewrite(page: Program): Rewritten {
  const tags: Tag[] = [];
  const tagOf = new Map<Statement, number>();
  const wholeOutline = outlineOf(page);

  function callOf(tag: Tag, params: Expression[]): { path: Path; params: Expression[] } {
    const position = tags.push(tag) - 1;
    const first = { type: 'NumberLiteral', value: position, original: position } as const;
    return { path: pathNode(TAG_HELPER, [TAG_HELPER]), params: [first, ...params] };
  }

  function program(node: Program, outer: Enclosing): Program {
    const enclosing = { ...outer, blockParams: [...outer.blockParams, ...(node.blockParams ?? [])] };
    const body = node.body.map((child) => statement(child, enclosing));
    return { type: 'Program', blockParams: node.blockParams, body };
  }

  function statement(node: Statement, enclosing: Enclosing): Statement {
    switch (node.type) {
      case 'ContentStatement':
        return enclosing.isJson ? withLineMark(node) : node;
      case 'CommentStatement':
        return { ...node, ...NO_STRIPPING };
      case 'MustacheStatement': {
        const call = invocation(node, node.escaped ? 'escaped' : 'raw', enclosing);
        tagOf.set(node, tags.length - 1);
        return { ...node, ...NO_STRIPPING, ...call, escaped: false };
      }
      case 'BlockStatement':
        return block(node, enclosing);
      case 'PartialStatement':
      case 'PartialBlockStatement':
        return partialCall(node, enclosing);
      default:
        if (asPath(node.path).original === 'inline' && node.program) {
          return { ...node, ...NO_STRIPPING, program: program(node.program, enclosing) };
        }
        throw new ErrorOnLine(node.loc.start.line, 'The only decorator is {{#*inline "name"}}…{{/inline}}.');
    }
  }

  function block(node: Block, enclosing: Enclosing): Block {
    const word = wordOf(node) ?? '';
    if (JSON_BODIED.includes(word)) checkJsonBody(node, word);
    const inner = {
      ...enclosing,
      isJson: JSON_BODIED.includes(word) || (enclosing.isJson && word !== 'markdown'),
    };
    const bodies = {
      program: node.program && program(node.program, inner),
      inverse: node.inverse && program(node.inverse, inner),
    };
    const call = invocation(node, 'block', enclosing);
    tagOf.set(node, tags.length - 1);
    return { ...node, ...NO_STRIPPING, ...call, ...bodies };
  }

  /** Wraps a partial in a block, which delays it until none of its arguments is pending. */
  function partialCall(node: PartialCall, enclosing: Enclosing): Block {
    const name = node.name.type === 'SubExpression' ? expression(node.name, enclosing, node) : node.name;
    const { params, hash } = argumentsOf(node, enclosing);
    const body = node.program && program(node.program, enclosing);
    const inner = { ...node, ...NO_STRIPPING, name, params, hash, program: body };
    const awaited = [THIS, ...(name === node.name ? [] : [name]), ...params];
    const call = callOf(helperTag(node, '>', partial, 'block', wholeOutline), awaited);
    const around: Program = { type: 'Program', body: [inner] };
    return { type: 'BlockStatement', loc: node.loc, ...NO_STRIPPING, ...call, hash, program: around };
  }

  function invocation(
    node: Invocation,
    use: Use,
    enclosing: Enclosing,
  ): Omit<Arguments, 'loc'> & { path: Path } {
    const path = asPath(node.path);
    const word = wordOf(node);
    const isCall = node.params.length > 0 || node.hash !== undefined;
    const isBareHelper = needsNoArguments(word ?? '', use);
    if (isCall || (isBareHelper && !enclosing.blockParams.includes(path.original))) {
      const { params, hash } = argumentsOf(node, enclosing);
      const name = word ?? path.original;
      return { ...callOf(helperTag(node, name, helperNamed(name), use, outlineOf(node)), params), hash };
    }
    if (use !== 'block') return read(path, use, enclosing, node.loc.start.line);
    const value = expression(path, enclosing, node);
    return callOf(helperTag(node, path.original, section, use, outlineOf(node)), [value]);
  }

  function argumentsOf(node: Arguments, enclosing: Enclosing): Omit<Arguments, 'loc'> {
    const pairs = node.hash?.pairs.map((pair) => ({
      ...pair,
      value: expression(pair.value, enclosing, node),
    }));
    return {
      params: node.params.map((param) => expression(param, enclosing, node)),
      hash: pairs && { type: 'Hash', pairs },
    };
  }

  function expression(node: Expression, enclosing: Enclosing, { loc }: Arguments): Expression {
    if (node.type === 'SubExpression') return { ...node, ...invocation(node, 'argument', enclosing) };
    if (node.type !== 'PathExpression' || node.parts.length === 0) return node;
    return { type: 'SubExpression', loc, ...read(node, 'argument', enclosing, loc.start.line) };
  }

  function read(
    path: Path,
    use: Use,
    enclosing: Enclosing,
    line: number,
  ): { path: Path; params: Expression[] } {
    const { holder, parts, lookupMode } = splitPath(path, enclosing);
    return callOf({ kind: 'read', use, parts, lookupMode, line }, [holder]);
  }

  return { program: program(page, { blockParams: [], isJson: false }), tags, tagOf, outline: wholeOutline };
}

function helperTag(
  node: Arguments,
  name: string,
  helper: HelperTag['helper'],
  use: Use,
  outline: Outline,
): Tag {
  return { kind: 'helper', use, name, helper, line: node.loc.start.line, outline, memo: {} };
}

/** Handlebars finds where a path starts: `this`, `..`, an `@` variable or a block parameter. We walk the rest. */
function splitPath(
  path: Path,
  { blockParams }: Enclosing,
): { holder: Path; parts: string[]; lookupMode: LookupMode } {
  const { data, depth, parts } = path;
  const [first, ...rest] = parts;
  if (first === undefined) return { holder: path, parts, lookupMode: 'value' };
  if (data || (!isScoped(path) && blockParams.includes(first))) {
    return { holder: pathNode(first, [first], { data, depth }), parts: rest, lookupMode: 'value' };
  }
  return { holder: pathNode('this', [], { depth }), parts, lookupMode: isScoped(path) ? 'own' : 'scope' };
}

/** Parses the body of a `#context` or `#auth` now, if its structure is the same for every request. */
function checkJsonBody({ program }: Block, helper: string): void {
  let text = '';
  for (const node of program?.body ?? []) {
    if (node.type === 'ContentStatement') text += withLineMark(node).value;
    else if (node.type === 'MustacheStatement' && wordOf(node) !== 'include') text += slotFor([], undefined);
    else if (node.type !== 'CommentStatement') return;
  }
  parseShape(text, helper);
}

function withLineMark(node: Content): Content {
  const { value, original, loc } = node;
  const strippedLines = original.slice(0, original.indexOf(value)).split('\n').length - 1;
  return { ...node, value: value && lineMark(loc.start.line + strippedLines) + value };
}
