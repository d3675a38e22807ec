import type { JsonObject } from '../../../../data/json.ts';
import { call, type Output } from '../../../api/client.ts';
import { useEdit, type Edit } from '../../../state/use-edit.ts';
import { useParameters } from '../../../state/use-parameters.ts';
import { useRemoval } from '../../../state/use-removal.ts';
import type { Collection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';

export type OpenRecord = Output<'POST /record'>;
export type RecordEdit = Edit<{
  fields: JsonObject;
  /** Text that is not JSON yet: of the whole record, and of single fields. */
  broken?: string | undefined;
  brokenFields?: Record<string, string> | undefined;
}>;

export function isComplete({ value }: RecordEdit): boolean {
  return value.broken === undefined && value.brokenFields === undefined;
}

export function useRecordEdit(
  { name: collection, fields: declared }: Collection,
  id: string,
  record: OpenRecord | null,
): { edit: RecordEdit; remove: () => void } {
  const parameters = useParameters();
  const [parentCollection = '', parentId, field = ''] = parameters.get('parent')?.split('/') ?? [];
  const parent = parentId === undefined ? undefined : { collection: parentCollection, id: parentId, field };
  const close = (): void => parameters.set({ record: null, parent: null });

  const edit: RecordEdit = useEdit<RecordEdit['value']>({
    name: `record/${collection}/${id}`,
    saved: {
      value: { fields: record?.fields ?? (id === '' ? defaultsOf(declared) : {}) },
      version: String(record?._version ?? ''),
    },
    async write({ value: { fields }, version }, _how, saved) {
      const written = await (record
        ? call('PATCH /record', {
            collection,
            id,
            version: Number(version),
            changes: changesFrom(saved.fields, fields),
          })
        : call('POST /record', { collection, fields, parent }));
      return {
        value: { fields: written.fields },
        version: String(written._version),
        after() {
          close();
          return 'Record saved';
        },
      };
    },
    forStorage: ({ fields, ...texts }) => ({
      fields: Object.fromEntries(
        Object.entries(fields).filter(
          ([name]) => name !== 'password' && !fieldTypeOf(declared[name]).isSecret,
        ),
      ),
      ...texts,
    }),
  });

  const remove = useRemoval(() => ({
    title: 'Delete this record?',
    confirm: 'Delete record',
    async remove() {
      await call('DELETE /records', { collection, ids: [id] });
      edit.discard();
      close();
    },
    successMessage: 'Record deleted',
  }));

  return { edit, remove: () => remove.run() };
}

/** A default that is worked out on saving, such as the time, is left to the server. */
function defaultsOf(declared: Collection['fields']): JsonObject {
  return Object.fromEntries(
    Object.entries(declared).flatMap(([name, { default: value }]) =>
      value === undefined || JSON.stringify(value).includes('"$') ? [] : [[name, value]],
    ),
  );
}

/** Only what differs, so that fields which the admin never sees, such as a password, stay as they are. */
function changesFrom(before: JsonObject, after: JsonObject): JsonObject {
  const changed = Object.entries(after).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]),
  );
  const removed = Object.keys(before).filter((name) => !Object.hasOwn(after, name));
  return {
    ...Object.fromEntries(changed),
    ...(removed.length > 0 && { $unset: Object.fromEntries(removed.map((name) => [name, ''])) }),
  };
}
