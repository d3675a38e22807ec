import type { Field } from '../../../data/collections/definition.ts';
import type { Collection } from '../collections/collection.ts';
import { fieldTypeOf } from '../collections/field-types/registry.ts';

export function formHtml({ name, fields: declared }: Collection): string {
  const fields = Object.entries<Field>(Object.keys(declared).length > 0 ? declared : { message: {} });
  const hasFiles = fields.some(([, field]) => fieldTypeOf(field).holdsFiles);
  return [
    `<form method="post" action="/cloud/routes/forms/${name}"${hasFiles ? ' enctype="multipart/form-data"' : ''}>`,
    ...fields
      .filter(([, field]) => !field.autoincrement && !field.hidden && !fieldTypeOf(field).hasChildren)
      .map(
        ([key, field]) =>
          `  <label>${escaped(key.charAt(0).toUpperCase() + key.slice(1))} ${controlOf(key, field)}</label>`,
      ),
    '  <!-- A honeypot: only spam bots fill this in, and their submissions are discarded. -->',
    '  <input name="_gotcha" hidden tabindex="-1" autocomplete="off">',
    '  <button>Send</button>',
    '</form>',
  ].join('\n');
}

function controlOf(name: string, field: Field): string {
  const { required, many, options = [] } = field;
  const { formControl = { input: 'type="text"' } } = fieldTypeOf(field);
  const attributes = `name="${escaped(name)}"${required ? ' required' : ''}${many ? ' multiple' : ''}`;
  if (formControl === 'select') {
    return `<select ${attributes}>${options.map((option) => `<option>${escaped(String(option))}</option>`).join('')}</select>`;
  }
  return formControl === 'textarea' || /message|comment|body/i.test(name)
    ? `<textarea ${attributes}></textarea>`
    : `<input ${formControl.input} ${attributes}>`;
}

/** Escapes braces too, since the HTML is pasted into a template. */
function escaped(text: string): string {
  return text.replace(/[&<>"{}]/g, (character) => `&#${character.charCodeAt(0)};`);
}
