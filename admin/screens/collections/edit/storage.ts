// Where a record that is being edited is kept: on the server, and until it is saved, in this browser.
import type { Parent } from '../../../../data/collections/record.ts';
import type { JsonObject } from '../../../../data/json.ts';
import { call, type Output } from '../../../api/client.ts';
import { readStored, writeStored } from '../../../state/storage.ts';
import type { Collection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { changedFields, taking } from './changes.ts';

export type Editing = Output<'POST /draft'>;
export type OpenRecord = Output<'POST /record'>;

export interface RecordValue {
  fields: JsonObject;
  /** Text that is not JSON yet: of the whole record, and of single fields. */
  broken?: string | undefined;
  brokenFields?: Record<string, string> | undefined;
}

interface Unsaved {
  value: RecordValue;
  /** The server's fields when this was typed. */
  seen?: JsonObject;
  clashes?: string[];
}

/** What a new record begins with. */
export interface Start {
  /** Tells its unsaved changes from those of a new record in another language or group. */
  key: string;
  fields: JsonObject;
  /** The fields that the server fills in. They are sent only if changed, since they may be out of date by then. */
  inherited: string[];
}

export interface RecordStorage {
  read: (id: string) => Promise<Editing | null>;
  create: (fields: JsonObject) => Promise<Editing>;
  /** Fails with a `StaleError` if `saved` is out of date. */
  update: (saved: Editing, changes: JsonObject) => Promise<Editing>;
  readUnsaved: (id: string) => Unsaved | undefined;
  writeUnsaved: (id: string, unsaved: Required<Unsaved> | undefined) => void;
}

/** A record's place in its list is no part of its form. */
export function fieldsOf(record: OpenRecord | null | undefined): JsonObject {
  return taking(record?.fields ?? {}, {}, ['_position']);
}

export function currentOf(saved: Editing | undefined): OpenRecord | undefined {
  return saved?.draft ?? saved?.published ?? undefined;
}

export function createRecordStorage(
  { name: collection, hasDrafts, fields: declared }: Collection,
  keyPrefix: string,
  parent: Parent | undefined,
  start: Start,
): RecordStorage {
  const keyOf = (id: string): string => keyPrefix + (id || start.key);
  function withoutInherited(fields: JsonObject): JsonObject {
    const changed = changedFields(start.fields, fields);
    return taking(
      fields,
      {},
      start.inherited.filter((name) => !changed.includes(name)),
    );
  }
  const secrets = [
    'password',
    ...Object.keys(declared).filter((name) => fieldTypeOf(declared[name]).isSecret),
  ];
  const inBrowser: Pick<RecordStorage, 'readUnsaved' | 'writeUnsaved'> = {
    readUnsaved: (id) => readStored(keyOf(id)) as Unsaved | undefined,
    writeUnsaved: (id, unsaved) =>
      writeStored(
        keyOf(id),
        unsaved && {
          value: { ...unsaved.value, fields: taking(unsaved.value.fields, {}, secrets) },
          seen: taking(unsaved.seen, {}, secrets),
          clashes: unsaved.clashes,
        },
      ),
  };
  if (hasDrafts) {
    return {
      ...inBrowser,
      read: (id) => call('GET /draft', { collection, id }),
      create: (fields) => call('POST /draft', { collection, fields: withoutInherited(fields), parent }),
      update: ({ id, token }, changes) => call('PATCH /draft', { collection, id, token, changes }),
    };
  }

  const asEditing = (published: OpenRecord): Editing => ({
    ...{ collection, id: published.id, token: String(published._version), status: 'published', published },
    ...{ draft: null, isOutdated: false, conflicts: [], schedules: [] },
  });
  return {
    ...inBrowser,
    read: (id) => call('GET /record', { collection, id }).then((record) => record && asEditing(record)),
    create: (fields) =>
      call('POST /record', { collection, fields: withoutInherited(fields), parent }).then(asEditing),
    update: ({ id, token }, changes) =>
      call('PATCH /record', { collection, id, version: Number(token), changes }).then(asEditing),
  };
}
