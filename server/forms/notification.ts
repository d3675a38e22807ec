import { fieldsWhere } from '../../data/collections/definition.ts';
import { fieldTypeOf, isSecret } from '../../data/collections/fields/registry.ts';
import { displayText } from '../../data/collections/fields/values.ts';
import { valueAt, type StoredRecord } from '../../data/collections/record.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { notificationEmailSchema } from '../../data/text/email.ts';
import { fieldOf, acceptsField, type Form } from './form.ts';
import type { Uploaded } from './uploads.ts';

interface Notification {
  to: string[];
  replyTo: string | undefined;
  subject: string;
  text: string;
}

/**
 * Builds the mail for `form.notify`. It is plain text, and the only visitor input in a header is a validated address.
 */
export function notificationOf(
  { name: siteName, timezone, locale }: SiteConfig,
  form: Form,
  record: StoredRecord,
  files: Uploaded[],
): Notification | undefined {
  const to = [form.form.notify ?? []].flat();
  if (to.length === 0) return undefined;

  function describeFile(id: string): string | undefined {
    const { file } = files.find((upload) => upload.file._id === id) ?? {};
    return file && `${file.origname} (${file.size} bytes)`;
  }

  const lines = Object.entries(record)
    .filter(([name]) => acceptsField(form, name) && !isSecret(fieldOf(form, name)))
    .map(
      ([name, value]) =>
        `${name}: ${displayText(fieldOf(form, name), value, { describeFile, timezone, locale }).replace(/\r\n?|\n/g, '\n  ')}`,
    );
  const replyTo = [...fieldsWhere(form, (field) => fieldTypeOf(field).isReplyAddress), 'email']
    .map((name) => notificationEmailSchema.max(254).safeParse(valueAt(record, name)).data)
    .find((address) => address !== undefined);

  return {
    to,
    replyTo,
    subject: `${siteName}: a new post to ${form.name}`,
    text: `${lines.join('\n')}\n\nIt is the record ${record._id}, in the admin under Forms.\n`,
  };
}
