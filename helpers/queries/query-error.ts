import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { parseRecordQuery } from '../../data/query/record-query.ts';
import { fill, insertedBy } from '../json-body/fill.ts';
import type { ObjectShape, Shape } from '../json-body/parse.ts';
import { sentValues, type Render } from '../kit/rendering.ts';
import { readEntry, type QueryEntry } from './entry.ts';

/** A query names a collection that does not exist. The suggestion is for the author, and never for a visitor. */
export class UnknownCollection extends AppError {
  readonly collection: string;
  readonly suggestion: string;

  constructor(collection: string, suggestion: string) {
    super(404, 'There is no such collection.');
    this.collection = collection;
    this.suggestion = suggestion;
  }

  /** What the author of the `#context` with this key is told. */
  inContext(key: string): string {
    return `#context "${key}" names the collection "${this.collection}", which does not exist.${this.suggestion}`;
  }
}

interface FailedQuery {
  name: string;
  entry: QueryEntry;
  shape: ObjectShape;
  values: readonly unknown[];
}

/**
 * Attributes a query's error to whoever caused it: it becomes a 400 for the visitor, or a template error for the
 * author.
 */
export function queryError(error: unknown, failed: FailedQuery, render: Render): unknown {
  if (!(error instanceof AppError) || error.status >= 500) return error;
  const { name } = failed;

  if (error instanceof UnknownCollection) {
    if (sentValues(render.request).includes(error.collection)) return error;
    return new Error(error.inContext(name));
  }

  const detail = `#context "${name}": ${error.message}`;
  if (!render.hasReadRequest || !valuesAreAtFault(failed, render)) {
    const isLimit = error.name === 'LimitError';
    return isLimit ? new AppError(500, error.message, { name: error.name, detail }) : new Error(detail);
  }
  const cause = withoutSource(error.message, sentValues(render.request));
  return new AppError(400, `This page cannot use a value in the request: ${cause}`, { detail });
}

/** The visitor's values are at fault if the query is valid with harmless placeholders instead. */
function valuesAreAtFault({ name, entry, shape, values }: FailedQuery, render: Render): boolean {
  const isValid = ({ query, hints }: QueryEntry): boolean => {
    try {
      parseRecordQuery(query, hints, render.config);
      return true;
    } catch {
      return false;
    }
  };
  // A query that parses was rejected because of a field that it names, such as a password.
  if (isValid(entry)) return namesFieldByValue(shape);
  const members = shape.members.map(({ key, value }) => {
    const [word] = key;
    const isQueryPart = word === 'query' || word === 'hints' || word === 'hint';
    return { key, value: isQueryPart ? withPlaceholders(value, word, values) : value };
  });
  return isValid(readEntry(name, fill({ kind: 'object', members }, values, render.trusted)));
}

const SCALARS: Record<string, Json> = { $date: '2000-01-01', $options: '', $regex: 'a' };

function withPlaceholders(shape: Shape, key: string, values: readonly unknown[]): Shape {
  switch (shape.kind) {
    case 'constant':
      return shape;
    case 'array':
      return { kind: 'array', members: shape.members.map((member) => withPlaceholders(member, '', values)) };
    case 'object': {
      const members = shape.members.map(({ key: pieces, value }) => ({
        key: [pieces.join('_')],
        value: withPlaceholders(value, pieces.join('_'), values),
      }));
      return { kind: 'object', members };
    }
    default:
      if (shape.pieces.length === 1) return shape;
      if (shape.kind === 'quoted' || !insertedBy(shape.pieces, values) || Object.hasOwn(SCALARS, key)) {
        return {
          kind: 'constant',
          value: (Object.hasOwn(SCALARS, key) ? SCALARS[key] : 1) as string | number,
        };
      }
      return { kind: /^\$(n?in|all|and|n?or)$/.test(key) ? 'array' : 'object', members: [] };
  }
}

function namesFieldByValue(shape: Shape): boolean {
  if (shape.kind === 'array') return shape.members.some(namesFieldByValue);
  return (
    shape.kind === 'object' &&
    shape.members.some(({ key, value }) => key.length > 1 || namesFieldByValue(value))
  );
}

/**
 * Truncates a message at the first quotation that the visitor did not send, as it may be from the template or a record.
 */
function withoutSource(message: string, sent: string[]): string {
  const harmless = new Set(['', ...sent].map((value) => JSON.stringify(value)));
  const quote = [...message.matchAll(/"(?:[^"\\]|\\.)*"/g)].find(([found]) => !harmless.has(found));
  return quote ? `${message.slice(0, quote.index)}this value.` : message;
}
