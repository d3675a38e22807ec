import { GROUP, groupOf, localeOf } from '../collections/locales/labels.ts';
import { valueAt, type StoredRecord } from '../collections/record.ts';
import { compileSchema } from '../collections/schema.ts';
import type { Bulk, Checked } from '../collections/write/bulk.ts';
import { heldBy, keyOf } from '../collections/write/unique.ts';
import { AppError, type FieldProblem } from '../errors.ts';
import type { Json, JsonObject } from '../json.ts';
import { createFirstRows } from './first-rows.ts';
import { optionName } from './options.ts';
import { problemAt, type RowProblem } from './problems.ts';
import type { ColumnReport, ReadRecord } from './reader.ts';

type RowChecker = (rows: ReadRecord[]) => Promise<{ checked: Checked[]; problems: RowProblem[] }>;

/** Validates each batch through the collection service, and finds conflicts between batches. */
export async function createRowChecker(
  bulk: Bulk,
  columns: readonly ColumnReport[],
  upsert: string | undefined,
): Promise<RowChecker> {
  const { uniques } = await compileSchema(bulk.collection, bulk.locales);
  // In a localized collection, a value is unique in its language.
  const languageOf = (record: JsonObject, field: string): string =>
    bulk.collection.localized && field !== '_id' ? localeOf(record, bulk.locales) : '';
  if (upsert !== undefined)
    checkUpsertField(upsert, ['_id', ...new Set(uniques.map(({ field }) => field))], columns);
  const firstRowOf = createFirstRows();
  const problemOf = (row: ReadRecord, { field, message }: FieldProblem): RowProblem =>
    problemAt(
      row,
      {
        heading:
          columns.find((column) => [field, field.split('.')[0]].includes(column.field))?.heading ?? field,
        field,
      },
      message,
    );

  /** The stored record, if any, that each row's value in `field` leads to. */
  async function storedBy(
    field: string | undefined,
    rows: ReadRecord[],
  ): Promise<(StoredRecord | undefined)[]> {
    if (field === undefined || !bulk.exists) return [];
    const valuesIn = (value: Json | undefined): Json[] =>
      [value ?? []].flat().filter((member) => member !== '');
    const asked = rows.map(({ body }) => valuesIn(valueAt(body, field)));
    if (asked.every((values) => values.length === 0)) return [];
    const uniqueness = uniques.find((unique) => unique.field === field);
    const looseKeyOf = (value: Json): string =>
      uniqueness ? keyOf(value, uniqueness) : JSON.stringify(value);
    const found = (await bulk.matching(field, asked.flat())).flatMap((record) =>
      valuesIn(record[field]).map((value) => ({ value, record })),
    );
    // Where two stored values differ only in case, a row goes to the one that it spells exactly.
    const exact = new Map(
      found.map(({ value, record }) => [languageOf(record, field) + JSON.stringify(value), record]),
    );
    const loose = new Map(
      found.map(({ value, record }) => [languageOf(record, field) + looseKeyOf(value), record]),
    );
    return rows.map(({ body }, at) => {
      const language = languageOf(body, field);
      const holderOf = (value: Json): StoredRecord | undefined =>
        exact.get(language + JSON.stringify(value)) ?? loose.get(language + looseKeyOf(value));
      return asked[at]?.map(holderOf).find(Boolean);
    });
  }

  function twinsOf(row: ReadRecord, { record }: Checked): FieldProblem[] {
    const held = uniques.flatMap((unique) =>
      [...heldBy(record, unique).keys()].map((text) => [unique.field, text]),
    );
    if (row.body._id !== undefined) held.push(['_id', record._id]);
    if (bulk.collection.localized) held.push([GROUP, groupOf(record)]);
    return held.flatMap(([field = '', text = '']): FieldProblem[] => {
      const first = firstRowOf(`${field}\0${languageOf(record, field)}\0${text}`, row.row);
      return first === undefined ? [] : [{ field, message: [`Already exists, in row ${first}`, 'UNIQUE'] }];
    });
  }

  return async (rows) => {
    const problems = rows.flatMap((row) => row.problems);
    const readable = rows.filter((row) => row.problems.length === 0);
    const previous = await storedBy(upsert, readable);
    const sameId = upsert === '_id' ? previous : await storedBy('_id', readable);
    const outcomes = await bulk.check(readable.map(({ body }, at) => ({ body, previous: previous[at] })));

    const checked: Checked[] = [];
    readable.forEach((row, at) => {
      const outcome = outcomes[at] as Checked | AppError;
      let found: FieldProblem[];
      if (sameId[at] && sameId[at]._id !== previous[at]?._id) found = [TAKEN_ID];
      else if (outcome instanceof AppError)
        found = outcome.list ?? [{ field: '', message: [outcome.message, 'REFUSED'] }];
      else if ((found = twinsOf(row, outcome)).length === 0) checked.push(outcome);
      problems.push(...found.map((problem) => problemOf(row, problem)));
    });
    return { checked, problems: problems.sort((a, b) => a.row - b.row) };
  };
}

const TAKEN_ID: FieldProblem = {
  field: '_id',
  message: [`Already exists. To update such records, set ${optionName('upsert')} to _id`, 'UNIQUE'],
};

function checkUpsertField(field: string, unique: string[], columns: readonly ColumnReport[]): void {
  if (!unique.includes(field)) {
    throw new AppError(
      400,
      `An upsert goes by a unique field (here ${unique.join(', ')}), and "${field}" is not one.`,
    );
  }
  if (columns.length > 0 && !columns.some((column) => column.field === field)) {
    throw new AppError(400, `The file has no column for "${field}", so no row could match a record.`);
  }
}
