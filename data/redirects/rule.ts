// A written redirect: its syntax, and the target that it makes from the values that a URL gives it.
import * as z from 'zod';
import { decode, rawSegmentsOf, splitUrl } from './urls.ts';

export const REDIRECTS_FILE = 'redirects.json';

const MAX_LENGTH = 2000;
const STATUSES = [301, 302, 303, 307, 308] as const;
const WILDCARD = '*';
const PARAMETER = /^(.*?):([a-z_]\w*)(.*)$/is;
const PLACEHOLDER = /:([a-z_]\w*)|\*/gi;
const ORIGIN = /^https?:\/\/[^/?#]*/i;

/** Text with at most one parameter in it, as in `post-:id.html`. Without one, it is all `before`. */
export interface Piece {
  before: string;
  parameter: string | undefined;
  after: string;
}

/** What a `from` matches. */
export interface Source {
  segments: Piece[];
  /** Any further segments match too. */
  hasWildcard: boolean;
  /** The query parameters that a URL must have. */
  query: [name: string, value: Piece][];
}

/** What a URL gave each parameter: its decoded segments, of which only the wildcard has several. */
export type Values = ReadonlyMap<string, readonly string[]>;

const address = z.string().max(MAX_LENGTH, `Use at most ${MAX_LENGTH} characters.`);

/** Other keys are the author's own, such as a note. */
export const ruleSchema = z
  .looseObject({ from: address, to: address, status: z.literal(STATUSES).optional() })
  .superRefine(({ from, to }, context) => {
    const inFrom = problemInFrom(from);
    const message = inFrom ?? problemInTo(to, parseSource(from));
    if (message) context.addIssue({ code: 'custom', path: [inFrom ? 'from' : 'to'], message });
  });

export type Rule = z.infer<typeof ruleSchema>;

function problemInFrom(from: string): string | undefined {
  if (!/^\/(?!\/)/.test(from)) return 'Give a path that begins with one slash, such as /old-page.';
  if (/[\\\p{Cc}\p{Cs}]/u.test(from)) return 'An address cannot hold a backslash or a control character.';
  if (from.includes('#')) return 'Leave out the # and what follows it, which browsers do not send.';
  if (/\*/.test(from.replace(/^([^?]*\/)\*\/?(?=\?|$)/, '$1')))
    return 'A * must be the whole last part of the path, as in /old/*.';
  const source = parseSource(from);
  if (piecesOf(source).some(({ after }) => PARAMETER.test(after)))
    return 'Each part of an address can hold one parameter.';
  const names = parametersOf(source);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  return repeated && `The parameter :${repeated} is used twice.`;
}

function problemInTo(to: string, source: Source): string | undefined {
  if (/[\\\p{Cc}\p{Cs}]/u.test(to)) return 'An address cannot hold a backslash or a control character.';
  const origin = ORIGIN.exec(to)?.[0] ?? '';
  if (origin === '' ? !/^\/(?!\/)/.test(to) : !URL.canParse(origin) || /[*@]/.test(origin))
    return 'Give a path such as /new-page, or a whole address such as https://example.com/page.';
  const known = parametersOf(source);
  // Elsewhere in a part, as in /wiki/Category:Plays, a colon may be plain text.
  for (const [text, name] of to.slice(origin.length).matchAll(/(?<=[/=])(?::([a-z_]\w*)|\*)/gi)) {
    if (!known.includes(nameFor(name, known))) return `The old address has no ${text} to fill this one with.`;
  }
  return undefined;
}

export function parseSource(from: string): Source {
  const { path, search } = splitUrl(from);
  const segments = rawSegmentsOf(path);
  const hasWildcard = segments.at(-1) === WILDCARD;
  if (hasWildcard) segments.pop();
  const query = search
    .split('&')
    .filter(Boolean)
    .map((pair): Source['query'][number] => {
      const [name = '', ...value] = pair.replaceAll('+', ' ').split('=');
      return [decode(name), pieceOf(value.join('='))];
    });
  return { segments: segments.map(pieceOf), hasWildcard, query };
}

/** It is split before it is decoded, so `%3A` is a plain colon. */
function pieceOf(text: string): Piece {
  const [, before = text, parameter, after = ''] = PARAMETER.exec(text) ?? [];
  return { before: decode(before), parameter, after: decode(after) };
}

function piecesOf({ segments, query }: Source): Piece[] {
  return [...segments, ...query.map(([, value]) => value)];
}

function parametersOf(source: Source): string[] {
  const named = piecesOf(source).flatMap(({ parameter }) => parameter ?? []);
  return source.hasWildcard ? [...named, WILDCARD] : named;
}

/** `:splat` is what other servers call the wildcard. */
function nameFor(written: string | undefined, known: readonly string[]): string {
  return written === undefined || (written === 'splat' && !known.includes(written)) ? WILDCARD : written;
}

/** The same for every spelling of a `from`, whatever its parameters are called. */
export function keyOf(from: string): string {
  const { segments, hasWildcard, query } = parseSource(from);
  const plain = (text: string): string =>
    text.replace(/[%/?&=:]/g, encodeURIComponent).replaceAll('*', '%2A');
  const spell = ({ before, parameter, after }: Piece): string =>
    plain(before) + (parameter === undefined ? '' : `:${plain(after)}`);
  const path = `/${[...segments.map(spell), ...(hasWildcard ? [WILDCARD] : [])].join('/')}`;
  const pairs = query.map(([name, value]) => `${plain(name)}=${spell(value)}`).sort();
  return pairs.length === 0 ? path : `${path}?${pairs.join('&')}`;
}

/** What a text gives a piece's parameter, or an empty string if it has none. Undefined if the text does not fit. */
export function fit({ before, parameter, after }: Piece, text: string): string | undefined {
  const isSame = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();
  if (parameter === undefined) return isSame(text, before) ? '' : undefined;
  const end = text.length - after.length;
  const fits = end > before.length && isSame(text.slice(0, before.length), before);
  return fits && isSame(text.slice(end), after) ? text.slice(before.length, end) : undefined;
}

/** Values are percent-encoded and never reach the host, so a visitor cannot choose another site or add a header. */
export function fillTarget(to: string, values: Values): string {
  const origin = ORIGIN.exec(to)?.[0] ?? '';
  const known = [...values.keys()];
  const rest = to.slice(origin.length).replace(PLACEHOLDER, (written, name?: string) => {
    const segments = values.get(nameFor(name, known));
    return segments?.map((text) => encodeURIComponent(text.toWellFormed())).join('/') ?? written;
  });
  // An empty wildcard can leave two slashes at the start, which would name a host.
  return origin === '' ? rest.replace(/^\/+/, '/') : new URL(origin).origin + rest;
}
