import { parse as parseToml, TomlError } from 'smol-toml';
import { parse as parseYaml, YAMLError } from 'yaml';
import JSON5 from 'json5';
import { messageOf, SourceError } from '../../../data/errors.ts';
import { fieldsOf, type Fields } from '../text.ts';

/** Settings are parsed on the main thread, so their size is bounded. */
const MAX_LENGTH = 256 * 1024;

/** Parses YAML, TOML or JSON. Its keys are in lower case, since Hugo ignores their case. */
export function parseSettings(text: string, language: string, file: string, firstLine = 1): Fields {
  if (text.length > MAX_LENGTH)
    throw new SourceError(file, firstLine, 'The settings are longer than 256 kB.');
  let value: unknown;
  try {
    if (language === 'toml') value = parseToml(text);
    else if (language === 'json') value = JSON5.parse(text);
    else if (/^(js|javascript|node)$/.test(language)) value = parseScript(text);
    // The failsafe schema leaves every value as it is written, so that the title 1.10 keeps its zero.
    else value = parseYaml(text, { schema: 'failsafe', merge: true, uniqueKeys: false, logLevel: 'error' });
  } catch (error) {
    const line =
      error instanceof YAMLError ? error.linePos?.[0].line : error instanceof TomlError ? error.line : 1;
    const reason = messageOf(error).replace(/( at line \d+|\n).*/s, '');
    throw new SourceError(file, firstLine + (line ?? 1) - 1, `The settings cannot be read: ${reason}.`);
  }
  if (value && fieldsOf(value) !== value)
    throw new SourceError(file, firstLine, 'The settings must be keys and values, such as "title: Hello".');
  return withLowerCaseKeys(value);
}

/** Eleventy takes an object, or declarations of variables. Nothing is run, so each value must be a literal. */
function parseScript(text: string): unknown {
  const [before = '', ...parts] = text.split(/^[ \t]*(?:const|let|var) +([\w$]+) *=/m);
  if (parts.length === 0) return JSON5.parse(text);
  const members = parts.map((part, index) =>
    index % 2 === 0 ? `${part}:` : `${part.replace(/;[ \t]*(\/\/.*)?$/gm, '')}\n,`,
  );
  return JSON5.parse(`{${before}${members.join('')}}`);
}

export function withLowerCaseKeys(value: unknown): Fields {
  const isSet = ([, member]: [string, unknown]): boolean =>
    member !== '' && member !== 'null' && member !== '~';
  return Object.fromEntries(
    Object.entries(fieldsOf(value))
      .filter(isSet)
      .map(([key, member]) => [key.toLowerCase(), member]),
  );
}

/** `settings` is undefined for a file that has no front matter. */
export function splitFile(source: string, file: string): { settings: Fields | undefined; text: string } {
  const start = source.search(/\S|$/);
  const text = source.slice(start);
  const line = source.slice(0, start).split('\n').length;
  const [opening, fence, language = ''] = /^(---|\+\+\+)-*[ \t]*(\w*)[ \t]*\n/.exec(text) ?? [];
  if (opening === undefined) {
    const json = /^\{\s*"[^\n]*\}[ \t]*$|^\{\s*"[^]*?^\}[ \t]*$/m.exec(text);
    if (json?.index !== 0) return { settings: undefined, text: source };
    return { settings: parseSettings(json[0], 'json', file, line), text: text.slice(json[0].length) };
  }
  const rest = text.slice(opening.length);
  const closing = (fence === '+++' ? /^\+\+\+[ \t]*$/m : /^(-{3,}|\.\.\.)[ \t]*$/m).exec(rest);
  if (!closing)
    throw new SourceError(file, line, `The front matter that opens here has no closing "${fence ?? ''}".`);
  return {
    settings: parseSettings(
      rest.slice(0, closing.index),
      fence === '+++' ? 'toml' : language,
      file,
      line + 1,
    ),
    text: rest.slice(closing.index + closing[0].length),
  };
}
