import { setImmediate as nextTurn } from 'node:timers/promises';
import { fieldsWhere } from '../collections/definition.ts';
import { fieldTypeOf, isSecret } from '../collections/fields/registry.ts';
import { PART_BYTES } from '../collections/read/bounds.ts';
import type { Selected } from '../collections/read/selection.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { openSpool } from '../io/spool.ts';
import { delimited } from './delimited.ts';
import type { ExportFormat } from './formats.ts';
import { html } from './html.ts';
import { sheetOf } from './sheet.ts';

/** Streams what the collection service selected, as a file. Most failures come before the first chunk. */
export async function* exportRecords(
  selected: Selected,
  format: ExportFormat,
): AsyncGenerator<string | Buffer> {
  const batches = selected.isPlain ? selected.stream() : summaryRows(selected);
  if (format === 'json') {
    yield* jsonArray(batches);
    return;
  }
  if (format === 'jsonl') {
    for await (const batch of batches) yield batch.map((text) => `${text}\n`).join('');
    return;
  }

  const { collection } = selected;
  const shown = fieldsWhere(
    collection,
    (field) => !field.hidden && !isSecret(field) && !fieldTypeOf(field).hasChildren,
  );
  const spool = await openSpool();
  try {
    const described = selected.isPlain ? collection : { name: collection.name };
    const sheet = await sheetOf(described, batches, spool, ['_id', ...shown]);
    if (format === 'xlsx') yield* (await import('./xlsx.ts')).xlsx(sheet);
    else yield* format === 'html' ? html(sheet) : delimited(sheet, format === 'csv' ? ',' : '\t');
  } finally {
    await spool.close();
  }
}

async function* jsonArray(batches: AsyncIterable<string[]>): AsyncGenerator<string> {
  let before = '[\n';
  for await (const batch of batches) {
    if (batch.length === 0) continue;
    yield before + batch.join(',\n');
    before = ',\n';
  }
  yield before === '[\n' ? '[]\n' : '\n]\n';
}

/** Groups, aggregates and distinct values as rows, each led by the keys of its groups. */
async function* summaryRows(selected: Selected): AsyncIterable<string[]> {
  const { summary } = selected.query;
  const depth = summary?.kind === 'groups' ? summary.keys.length : 0;
  let batch: string[] = [];
  let characters = 0;
  for (const row of rowsOf(await selected.answer(), 0, depth)) {
    const text = JSON.stringify(row);
    batch.push(text);
    characters += text.length;
    if (characters < PART_BYTES) continue;
    yield batch;
    batch = [];
    characters = 0;
    await nextTurn();
  }
  yield batch;
}

function* rowsOf(value: Json, level: number, depth: number): Iterable<JsonObject> {
  if (Array.isArray(value)) {
    for (const member of value) yield* rowsOf(member, depth, depth);
  } else if (!isJsonObject(value)) {
    yield { value };
  } else if (level === depth) {
    yield value;
  } else {
    const heading = level === 0 ? 'group' : `group ${level + 1}`;
    for (const key of Object.keys(value)) {
      for (const row of rowsOf(value[key] ?? null, level + 1, depth)) yield { [heading]: key, ...row };
    }
  }
}
