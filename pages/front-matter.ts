import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { SourceError } from '../data/errors.ts';

export interface Setting {
  key: string;
  value: unknown;
  /** The value's source text, so that `name: 007` keeps its zeros. Empty for a list, a map or null. */
  text: string;
  line: number;
}

// The YAML parser is loaded on first use, since a start with no changed files does not need it.
const require = createRequire(import.meta.url);

export function splitFrontMatter(path: string, text: string): { frontMatter: string; source: string } {
  if (!/^---[ \t]*\r?\n/.test(text)) {
    // If this were treated as content, the page would silently stay private.
    if (/^\s*---\s+(name|type|public) *:/.test(text)) {
      throw new SourceError(
        path,
        1,
        'Front matter begins on the first line, and its lines end in LF or CRLF.',
      );
    }
    return { frontMatter: '', source: text };
  }
  const closing = /\n---[ \t]*(\r?\n|$)/.exec(text);
  if (!closing) throw new SourceError(path, 1, 'The front matter that opens here has no closing "---".');
  const end = closing.index + closing[0].length;
  return { frontMatter: text.slice(0, end), source: text.slice(end) };
}

export function readFrontMatter(path: string, frontMatter: string): Setting[] {
  if (frontMatter === '') return [];
  const { isMap, isScalar, parseDocument } = require('yaml') as typeof Yaml;
  // The opening `---` is valid YAML, and keeping it makes the parser's line numbers match the file's.
  const text = frontMatter.slice(0, frontMatter.lastIndexOf('---')).trimEnd();
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const { contents, errors } = parseDocument(text, { prettyErrors: false });

  const [error] = errors;
  if (error)
    throw new SourceError(path, lineAt(error.pos[0]), `The front matter is not YAML: ${error.message}.`);
  if (contents === null || (isScalar(contents) && contents.value === null)) return [];
  if (!isMap(contents))
    throw new SourceError(path, 2, 'Front matter must be lines of keys and values, such as "public: true".');

  return contents.items.map(({ key, value }) => {
    const scalar = isScalar(value) && value.value !== null ? value : undefined;
    const name = isScalar(key) ? key.source : '';
    return { key: name, value: scalar?.value, text: scalar?.source ?? '', line: lineAt(key.range[0]) };
  });
}
