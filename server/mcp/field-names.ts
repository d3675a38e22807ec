// A record may hold fields that its collection does not declare, so a slip in a name would be stored unnoticed.
import { seesHiddenFields } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { formFieldsOf } from '../../data/collections/labels.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { didYouMean } from '../../data/text/suggest.ts';

/** Refuses a path that is given as a field's name, and warns of each top-level field that is not declared. */
export function checkFieldNames(actor: Actor, collection: Collection, body: JsonObject): void {
  const declared = Object.keys(formFieldsOf(collection.fields, seesHiddenFields(actor)));
  if (declared.length === 0) return;
  const path = Object.keys(body).find((key) => !declared.includes(key) && declared.includes(headOf(key)));
  if (path !== undefined)
    throw new AppError(400, `"${path}" is a path, and not a field. Send {"$set": {"${path}": …}}.`);

  const names = Object.keys(body).concat(isJsonObject(body.$set) ? Object.keys(body.$set).map(headOf) : []);
  for (const name of names.filter((each) => !/^[_$]/.test(each) && !declared.includes(each))) {
    const shown = name.slice(0, 100);
    actor.warn?.(
      `"${shown}" was stored, but "${collection.name}" declares no such field.${didYouMean(shown, declared)}`,
    );
  }
}

function headOf(path: string): string {
  return path.split('.', 1)[0] ?? path;
}
