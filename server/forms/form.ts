import type { IncomingMessage } from 'node:http';
import type { Collection, Field } from '../../data/collections/definition.ts';
import { AppError } from '../../data/errors.ts';
import { contextOf } from '../http/request-context.ts';

/** A collection that takes visitors' posts. */
export type Form = Collection & { form: NonNullable<Collection['form']> };

export async function findForm(request: IncomingMessage, channel: string): Promise<Form> {
  const collection = (await contextOf(request).site.collections.catalog.current()).get(channel);
  if (!collection?.form) throw new AppError(404, `There is no form named "${channel}".`);
  return collection as Form;
}

function declaresFields({ fields = {} }: Form): boolean {
  return Object.keys(fields).length > 0;
}

export function fieldOf({ fields = {} }: Form, name: string): Field | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** Whether a submitted field is stored. A name that begins with an underscore, such as `_next`, is a control field. */
export function acceptsField(form: Form, name: string): boolean {
  if (!declaresFields(form)) return !name.startsWith('_');
  const field = fieldOf(form, name);
  return field !== undefined && !field.hidden;
}
