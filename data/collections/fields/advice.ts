// Validation errors as the admin's users read them: whole sentences, with labels, and no pattern, id or code name.
import type { FieldProblem } from '../../errors.ts';
import { isPosition } from '../../query/field-path.ts';
import { labelOf } from '../../text/label.ts';
import type { Fields } from '../definition.ts';
import type { Problem } from './field-type.ts';
import { declaredAt } from './paths.ts';
import { declaredFields } from './walk.ts';

const WRONG_FORMAT = 'This is not in the expected format.';

const ADVICE_BY_CODE: Partial<Record<string, string>> = {
  REQUIRED: 'Fill this in.',
  UNIQUE: 'Another item already has this. Choose something else.',
  REFERENCE: 'What you chose has been deleted, or is not published. Choose another.',
  MANY: 'Choose only one.',
  OPTION: 'Choose one of the options.',
};

export function explain({ field, message: [text, code], advice }: Problem): FieldProblem {
  const sentence =
    advice ?? ADVICE_BY_CODE[code] ?? (code === 'SCHEMA' ? schemaAdvice(text) : asSentence(text));
  return { field, message: [sentence, code] };
}

function asSentence(text: string): string {
  return `${text.replace(/^Must /, 'This must ')}${/[.?!]$/.test(text) ? '' : '.'}`;
}

/** Of a JSON Schema's messages, only those about a size mean anything to an editor. */
function schemaAdvice(text: string): string {
  const plain = text
    .replace('NOT have more than', 'have at most')
    .replace('NOT have fewer than', 'have at least')
    .replace('<=', 'at most')
    .replace('>=', 'at least');
  return /^Must (be|have) at (least|most) /.test(plain) ? asSentence(plain) : WRONG_FORMAT;
}

const MAX_SUMMARIZED = 5;

/** As in "Sections, item 3, Text: fill this in." */
export function summarize(fields: Fields | undefined, problems: readonly FieldProblem[]): string {
  const declared = declaredFields(fields);
  const sentences = problems.slice(0, MAX_SUMMARIZED).map(({ field, message: [sentence] }) => {
    if (field === '') return sentence;
    const labels = field
      .split('.')
      .map((segment, index, path) =>
        index > 0 && isPosition(segment)
          ? `item ${Number(segment) + 1}`
          : labelOf(segment, declaredAt(declared, path.slice(0, index + 1))?.field),
      );
    return `${labels.join(', ')}: ${sentence.charAt(0).toLowerCase()}${sentence.slice(1)}`;
  });
  const others = problems.length - sentences.length;
  return [...sentences, ...(others > 0 ? [`There ${others > 1 ? 'are' : 'is'} ${others} more.`] : [])].join(
    ' ',
  );
}

const CHARACTER_NAMES: Partial<Record<string, string>> = {
  'a-zA-Z': 'letters',
  'A-Za-z': 'letters',
  'a-z': 'lower-case letters',
  'A-Z': 'capital letters',
  '0-9': 'digits',
  '\\d': 'digits',
  '-': 'hyphens',
  '\\-': 'hyphens',
  _: 'underscores',
  ' ': 'spaces',
  '\\s': 'spaces',
  '.': 'dots',
  '\\.': 'dots',
  '+': 'plus signs',
};

/** Puts a pattern into words if it is one set of characters, such as `^[a-z0-9-]+$`. Otherwise the field's help must do. */
export function patternAdvice(pattern: string, help: unknown): string {
  const [, set, shorthand, least, most] =
    /^\^(?:\[([^\]]+)\]|(\\d))(?:[+*]|\{(\d+)(?:,(\d+))?\})\$$/.exec(pattern) ?? [];
  const names = (set ?? shorthand)?.match(/a-zA-Z|A-Za-z|\w-\w|\\.|./g)?.map((part) => CHARACTER_NAMES[part]);
  if (!names?.every((name) => name !== undefined))
    return typeof help === 'string' && help !== '' ? `${WRONG_FORMAT} ${help}` : WRONG_FORMAT;
  const listed = [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');
  if (least === undefined) return `Use only ${listed}.`;
  return `Use ${most === undefined ? `exactly ${least}` : `${least} to ${most}`} ${listed}.`;
}
