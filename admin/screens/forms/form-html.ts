import type { Field } from '../../../data/collections/definition.ts';
import type { Collection } from '../collections/collection.ts';
import { fieldTypeOf } from '../collections/field-types/registry.ts';

export function formHtml({ name, fields: declared }: Collection, hasChallenge: boolean): string {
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
    '  <!-- A honeypot: only spam bots fill this in, and their submissions go to the spam folder. -->',
    '  <input name="_gotcha" hidden tabindex="-1" autocomplete="off">',
    ...(hasChallenge
      ? [
          `  ${challengeScript(name)}`,
          '  <noscript><p>Without JavaScript, it may take us longer to see your message.</p></noscript>',
        ]
      : []),
    '  <button>Send</button>',
    '</form>',
  ].join('\n');
}

export function challengeScript(form: string): string {
  return `<script src="/rest/_forms/${form}/challenge.js" defer></script>`;
}

function controlOf(name: string, field: Field): string {
  const { required, many, options = [] } = field;
  const { formControl = /message|comment|body/i.test(name) ? 'textarea' : { input: 'type="text"' } } =
    fieldTypeOf(field);
  const named = `name="${escaped(name)}"`;
  const attributes = `${named}${required ? ' required' : ''}${many ? ' multiple' : ''}`;
  if (formControl === 'textarea') return `<textarea ${attributes}></textarea>`;
  if (formControl === 'select') {
    const chosen = [field.default].flat();
    const items = options.map(
      (option) => `<option${chosen.includes(option) ? ' selected' : ''}>${escaped(String(option))}</option>`,
    );
    // Without an empty option, a browser sends the first one for a visitor who chose nothing.
    const empty = many || field.default !== undefined ? '' : '<option></option>';
    return `<select ${attributes}>${empty}${items.join('')}</select>`;
  }
  // A box that is not ticked sends nothing, which would leave the field at its default.
  if (field.default === true && formControl.input.includes('"checkbox"'))
    return `<input ${formControl.input} ${attributes} checked><input type="hidden" ${named} value="false">`;
  return `<input ${formControl.input} ${attributes}>`;
}

/** Escapes braces too, since the HTML is pasted into a template. */
function escaped(text: string): string {
  return text.replace(/[&<>"{}]/g, (character) => `&#${character.charCodeAt(0)};`);
}
