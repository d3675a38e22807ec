import Handlebars from 'handlebars';
import { messageOf } from '../../data/errors.ts';
import { ErrorOnLine } from '../../helpers/kit/errors.ts';
import { wordOf, type Block, type Program, type Statement } from './syntax.ts';

/** Fails with a `ErrorOnLine`. */
export function parseTemplate(source: string): Program {
  const parse = (text: string): Program => withRawText(Handlebars.parse(text) as unknown as Program);
  try {
    return parse(source);
  } catch {
    try {
      return parse(withBracesSeparated(source));
    } catch (error) {
      throw explain(error, source);
    }
  }
}

/** Replaces each `{{{{raw}}}}…{{{{/raw}}}}` with its text. Handlebars parses it, but leaves its helper to us. */
function withRawText(program: Program): Program {
  program.body = program.body.flatMap((node): Statement | Statement[] => {
    if (node.type === 'BlockStatement' && isRawBlock(node)) return node.program?.body ?? [];
    if ('program' in node && node.program) withRawText(node.program);
    if ('inverse' in node && node.inverse) withRawText(node.inverse);
    return node;
  });
  return program;
}

/** Four braces leave no mark on the node but that they cannot have a `~`. `{{#raw}}` reads a field of that name. */
function isRawBlock(node: Block): boolean {
  return wordOf(node) === 'raw' && node.openStrip?.open === undefined;
}

const JSON_BODY = /(?<=\{\{~?#(context|auth)\s*~?\}\})[^]*?\{\{~?\/\1/g;

/** In `{"$max": {{n}}}` Handlebars reads JSON's closing brace as its own. An empty comment separates the two. */
function withBracesSeparated(source: string): string {
  return source.replace(JSON_BODY, (body) =>
    body
      .replace(/\{\{\{(?=[#/])/g, '{ {{')
      .replace(/(\{\{\{[^{}]*\}\}\}|(?<!\{)\{\{[^{}]*\}\})(?=\})/g, '$1{{!}}'),
  );
}

function explain(error: unknown, source: string): ErrorOnLine {
  const message = messageOf(error);
  const mismatch = /^(.*) doesn't match (.*) - (\d+):\d+$/.exec(message);
  if (mismatch) {
    const [, opener = '', closer = '', line] = mismatch;
    return new ErrorOnLine(Number(line), `{{#${opener}}} is closed by {{/${closer}}}.`);
  }

  const unclosed = message.endsWith("got 'EOF'") ? lastUnclosed(source) : undefined;
  if (unclosed) return unclosed;

  // The parser's message has four lines: a heading, the text before the error, a pointer, and what it expected.
  const [heading = '', excerpt, , expectation] = message.split('\n');
  const line = /on line (\d+)| - (\d+):\d+$/.exec(heading);
  const problem = excerpt === undefined ? heading : `Handlebars cannot read this, near: ${excerpt}`;
  const found = /got '(.*)'$/.exec(expectation ?? '')?.[1];
  const unexpected = found ? ` (unexpected ${TOKEN_NAMES[found] ?? found})` : '';
  return new ErrorOnLine(line ? Number(line[1] ?? line[2]) : undefined, problem + unexpected);
}

const TOKEN_NAMES: Record<string, string> = {
  CLOSE: '}}',
  CLOSE_UNESCAPED: '}}}',
  CLOSE_SEXPR: ')',
  EOF: 'end of the page',
  INVALID: 'character in a tag: is a }} missing?',
  INVERSE: '{{else}}',
  OPEN: '{{',
  OPEN_ENDBLOCK: 'closing tag',
};

/** The parser reports an unclosed block at the end of the page. This finds the line where the block opened. */
function lastUnclosed(source: string): ErrorOnLine | undefined {
  const open: RegExpExecArray[] = [];
  for (const tag of source.matchAll(/\{\{~?!--[^]*?--~?\}\}|(?<!\\)\{\{~?([#/])[>*]?\s*([^\s~}]+)/g)) {
    if (tag[1] === '#') open.push(tag);
    else if (tag[1] === '/' && open.at(-1)?.[2] === tag[2]) open.pop();
  }
  const last = open.at(-1);
  if (!last) return undefined;
  const name = last[2] ?? '';
  return new ErrorOnLine(source.slice(0, last.index).split('\n').length, `{{#${name}}} has no {{/${name}}}.`);
}
