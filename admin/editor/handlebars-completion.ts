import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { EditorState, type Extension } from '@codemirror/state';

/** The names that autocomplete offers in a page. */
export interface CompletionNames {
  helpers: readonly string[];
  pages: readonly string[];
  /** The fields of each collection. */
  collections: ReadonlyMap<string, readonly string[]>;
}

const VARIABLES = [
  'params',
  'pathparams',
  'request',
  'root',
  'settings',
  'member',
  'user',
  'credentials',
  'db',
];
const QUERY_WORDS = [
  'collection',
  'query',
  'hints',
  'as',
  'required',
  '$orderby',
  '$max',
  '$skip',
  '$fields',
];
const META_FIELDS = ['_id', '_created', '_changed'];
const LOOK_BACK = 2000;

export function handlebarsCompletion(known: CompletionNames): Extension {
  const data = [{ autocomplete: (context: CompletionContext) => complete(context, known) }];
  return EditorState.languageData.of(() => data);
}

function complete(
  { state, pos, explicit }: CompletionContext,
  known: CompletionNames,
): CompletionResult | null {
  const { helpers, pages, collections } = known;
  const before = state.sliceDoc(Math.max(0, pos - LOOK_BACK), pos);
  const offer = (typed: string, ...options: Completion[][]): CompletionResult => ({
    from: pos - typed.length,
    options: options.flat(),
  });
  const after = (pattern: RegExp): string | undefined => pattern.exec(before)?.[1];

  const page = after(/(?:\b(?:include|inherit|codehook)\s+|\bcode=)["']([^"'\n]*)$/);
  if (page !== undefined) return offer(page, labelled(pages, 'page'));
  const collection = after(/"collection"\s*:\s*"([\w-]*)$/);
  if (collection !== undefined) return offer(collection, labelled([...collections.keys()], 'collection'));

  const queries = [...state.doc.toString().matchAll(/"([^"\n]+)"\s*:\s*\{\s*"collection"\s*:\s*"([\w-]+)"/g)];
  // A page with no query of its own may be included by any other page, so every collection's fields are offered.
  const named = queries.length > 0 ? new Set(queries.map((match) => match[2] ?? '')) : collections.keys();
  const fields = [...named].flatMap((name) => labelled(collections.get(name) ?? [], `field of ${name}`));
  const allFields = [...fields, ...labelled(META_FIELDS, 'field')];

  const tag = after(/\{\{((?:(?!\}\}|\{\{)[^])*)$/);
  if (tag === undefined) {
    const isInContext = before.lastIndexOf('{{#context') > before.lastIndexOf('{{/context');
    const key = isInContext ? after(/[{,]\s*"([$\w]*)$/) : undefined;
    return key === undefined ? null : offer(key, allFields, labelled(QUERY_WORDS, 'query'));
  }

  const [, lead = '', word = ''] = /([^\w-]?)([\w-]*)$/.exec(tag) ?? [];
  const isInText = /^~?!/.test(tag) || tag.split('"').length % 2 === 0;
  if (isInText || (word === '' && !explicit && !/[#/.]/.test(lead))) return null;
  if (lead === '#' || lead === '/') return offer(word, labelled(helpers, 'helper'));
  if (lead === '.') return offer(word, allFields);
  const keys = labelled(
    queries.map((match) => match[1] ?? ''),
    '#context',
  );
  return offer(
    word,
    keys,
    allFields,
    labelled(VARIABLES, 'variable'),
    /^[{(~]?$/.test(lead) ? labelled(helpers, 'helper') : [],
  );
}

function labelled(labels: readonly string[], detail: string): Completion[] {
  return labels.map((label) => ({ label, detail }));
}
