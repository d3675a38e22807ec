import { isEmail } from '../../../text/email.ts';
import { FieldError, type FieldType } from '../field-type.ts';
import { text } from './text.ts';

export const email: FieldType = {
  ...text,
  read: (value) =>
    value === '' || isEmail(value)
      ? value
      : new FieldError(
          'Must be an email address',
          'TYPE',
          'Enter an email address, such as name@example.com.',
        ),
  fromText: (sent) => sent.trim(),
  ignoresCase: true,
  isReplyAddress: true,
  jsonSchema: { type: 'string', format: 'email' },
};
