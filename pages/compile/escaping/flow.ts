// A template's control flow: what it prints and in which order. This is all that the analysis keeps of the syntax tree.

import { JSON_BODIED } from '../../../helpers/index.ts';
import { literal, option } from '../outline.ts';
import { asPath, wordOf } from '../syntax.ts';
import type { Block, Invocation, PartialCall, Program, Statement } from '../syntax.ts';
import { VALUE } from './html.ts';

export interface Printed {
  /** An index into the template's list of tags. */
  tag: number;
  line: number;
  /** How a warning refers to the tag. */
  label: string;
  /** The author's text after it, with `VALUE` for each value. */
  following: string;
}

export type Step =
  | { kind: 'text'; text: string; following: string }
  /** `name` is that of the block which it would show, if there is one. */
  | ({ kind: 'value'; isRaw: boolean; name: string | undefined; isTrusted: boolean } & Printed)
  /** Two choices with one `condition` take the same branch. */
  | { kind: 'choice'; branches: Flow[]; condition?: string }
  | { kind: 'loop'; body: Flow }
  /** A body that is rendered separately, and is not printed at this place. */
  | { kind: 'apart'; body: Flow }
  | ({ kind: 'include'; page: string | undefined } & Printed)
  | ({ kind: 'inherit'; page: string | undefined; body: Flow } & Printed)
  | ({ kind: 'block'; name: string | undefined; body: Flow | undefined } & Printed)
  | { kind: 'partial'; name: string | undefined; body: Flow | undefined };

export type Flow = readonly Step[];

export interface TemplateFlow {
  body: Flow;
  partials: readonly { name: string | undefined; body: Flow }[];
}

const FOLLOWING_LENGTH = 200;
const CONDITIONS = ['if', 'unless', 'ifCond', 'flag'];
const OTHER_CHOICES = ['with', 'case', 'default'];
const ALWAYS_RENDERED = ['switch', 'sortBy', 'sortByDesc', 'codehook'];

export function flowOf(page: Program, tagOf: ReadonlyMap<object, number>): TemplateFlow {
  const partials: { name: string | undefined; body: Flow }[] = [];
  // The template is read from its end, so that each tag knows what follows it.
  let following = '';
  const precede = (text: string): void => {
    following = (text.slice(0, FOLLOWING_LENGTH) + following).slice(0, FOLLOWING_LENGTH);
  };

  const program = (node: Program | undefined): Step[] =>
    (node?.body ?? []).toReversed().map(statement).reverse().flat();

  /** Each branch is followed by what follows them all. What precedes them is taken to be followed by the first. */
  function alternatives(nodes: (Program | undefined)[]): Flow[] {
    const after = following;
    const branches = nodes.toReversed().map((node) => {
      following = after;
      return program(node);
    });
    return branches.reverse();
  }

  /** Reads a body whose neighbours in the source are not its neighbours in the page. */
  function detached(node: Program | undefined): Flow {
    const outer = following;
    following = '';
    const flow = program(node);
    following = outer;
    return flow;
  }

  function statement(node: Statement): Step[] {
    switch (node.type) {
      case 'CommentStatement':
        return [];
      case 'ContentStatement': {
        const step = { kind: 'text', text: node.value, following } as const;
        precede(node.value);
        return node.value ? [step] : [];
      }
      case 'MustacheStatement':
        return [inline(node, !node.escaped)];
      case 'BlockStatement':
        return block(node);
      case 'PartialStatement':
      case 'PartialBlockStatement':
        return [{ kind: 'partial', name: partialName(node), body: node.program && detached(node.program) }];
      default:
        partials.push({ name: literal(node.params[0]), body: detached(node.program) });
        return [];
    }
  }

  function printed(node: Invocation): Printed {
    const words = [asPath(node.path).original, ...(node.params.length > 0 ? ['…'] : [])].join(' ');
    const label = `{{${node.type === 'BlockStatement' ? '#' : ''}${words}}}`;
    const facts = { tag: tagOf.get(node) ?? -1, line: node.loc.start.line, label, following };
    precede(VALUE);
    return facts;
  }

  function inline(node: Invocation, isRaw: boolean): Step {
    const word = node.params.length > 0 || node.hash ? wordOf(node) : undefined;
    const name = literal(node.params[0]);
    if (word === 'log') return { kind: 'apart', body: [] };
    if (word === 'block') return { kind: 'block', name, body: undefined, ...printed(node) };
    if (word === 'include' && !option(node, 'static'))
      return { kind: 'include', page: name, ...printed(node) };
    const { parts, data } = asPath(node.path);
    const path = data && parts[0] === 'root' ? parts.slice(1) : parts;
    return {
      kind: 'value',
      isRaw: isRaw || word === 'include' || word === 'codehook',
      name: word === undefined && path.length === 1 ? path[0] : undefined,
      isTrusted: path[0] === 'root' || path[0] === 'settings' || (word === 'asset' && name !== undefined),
      ...printed(node),
    };
  }

  function block(node: Block): Step[] {
    const word = wordOf(node) ?? '';
    const name = literal(node.params[0]);
    const isCall = node.params.length > 0 || node.hash !== undefined;
    if (JSON_BODIED.includes(word)) return [];
    if (word === 'markdown') {
      // Markdown is not HTML, and what it gives is sanitized unless the author opts out.
      const body = option(node, 'unsafe') ? detached(node.program) : [];
      return [{ kind: 'apart', body }, inline(node, false)];
    }
    if (!isCall && word !== 'default') return loop(node);
    if (word === 'each') return loop(node);
    if (word === 'inherit')
      return [{ kind: 'inherit', page: name, body: detached(node.program), ...printed(node) }];
    if (word === 'block') return [{ kind: 'block', name, body: detached(node.program), ...printed(node) }];
    if (word === 'switch' && hasOnlyCases(node)) return cases(node);
    if (ALWAYS_RENDERED.includes(word)) return program(node.program);
    if (!CONDITIONS.includes(word) && !OTHER_CHOICES.includes(word)) return [inline(node, false)];

    const branches = alternatives([node.program, node.inverse]);
    if (word === 'unless') branches.reverse();
    const condition = JSON.stringify(
      [word === 'unless' ? 'if' : word, node.params, node.hash],
      withoutLocations,
    );
    return [{ kind: 'choice', branches, ...(CONDITIONS.includes(word) && { condition }) }];
  }

  function loop(node: Block): Step[] {
    const [body = [], otherwise = []] = alternatives([node.program, node.inverse]);
    return [{ kind: 'choice', branches: [[{ kind: 'loop', body }], otherwise] }];
  }

  /** At most one case renders, and exactly one if there is a default. */
  function cases({ program: body }: Block): Step[] {
    const spaceAt = (node: Statement | undefined): Step[] =>
      node?.type === 'ContentStatement' ? statement(node) : [];
    const spaceAfter = spaceAt(body?.body.at(-1));
    const blocks = (body?.body ?? []).filter((node) => node.type === 'BlockStatement');
    const branches = alternatives(blocks.map((node) => node.program));
    const hasDefault = blocks.some((node) => wordOf(node) === 'default');
    const choice: Step = { kind: 'choice', branches: hasDefault ? branches : [...branches, []] };
    return [...spaceAt(body?.body[0]), choice, ...spaceAfter];
  }

  return { body: program(page), partials };
}

function hasOnlyCases({ program }: Block): boolean {
  return (program?.body ?? []).every((node) =>
    node.type === 'BlockStatement'
      ? ['case', 'default'].includes(wordOf(node) ?? '') && !node.inverse
      : node.type === 'CommentStatement' || (node.type === 'ContentStatement' && node.value.trim() === ''),
  );
}

function partialName({ name }: PartialCall): string | undefined {
  return name.type === 'SubExpression' ? undefined : String(name.original);
}

const withoutLocations = (key: string, value: unknown): unknown => (key === 'loc' ? undefined : value);
