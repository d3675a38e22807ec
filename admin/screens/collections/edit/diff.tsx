// A diff of a record by field, for readers who write no code.
import { diffArrays } from 'diff';
import type { ReactNode } from 'react';
import type { FormField } from '../../../../data/collections/labels.ts';
import type { Json, JsonObject } from '../../../../data/json.ts';
import { useApi } from '../../../api/hooks.ts';
import { Badge } from '../../../ui/notice.tsx';
import { Thumbnail } from '../../media/thumbnail.tsx';
import { useCollection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { fieldLabelOf, idsOf } from '../label.ts';
import { useChosenRecords } from '../record/controls/use-chosen-records.ts';
import { Summary } from '../record/summary.tsx';
import { blockTypeOf, isBlank, itemFieldsOf, membersOf, own, type FormFields } from '../record/values.ts';
import { changedFields } from './changes.ts';
import { alignItems, type ItemChange } from './item-changes.ts';
import { Marked, PicturesDiff, Replacement, WordDiff } from './text-diff.tsx';

interface ValueProps {
  field: FormField | undefined;
  before: Json | undefined;
  after: Json | undefined;
}

const isJsonObject = (value: Json | undefined): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const objectOf = (value: Json | undefined): JsonObject => (isJsonObject(value) ? value : {});

/** False for the server's own bookkeeping, such as `_position` and a block's `_type`. */
export function isContent(fields: FormFields, name: string): boolean {
  return Object.hasOwn(fields, name) || !name.startsWith('_');
}

export function FieldsDiff({
  fields,
  before,
  after,
}: {
  fields: FormFields;
  before: JsonObject;
  after: JsonObject;
}): ReactNode {
  const changed = changedFields(before, after).filter(
    (name) => isContent(fields, name) && !(isBlank(own(before, name)) && isBlank(own(after, name))),
  );
  const names = Object.keys({ ...fields, ...after, ...before }).filter((name) => changed.includes(name));
  return (
    <dl className="field-changes">
      {names.map((name) => {
        const field = own(fields, name);
        return (
          <div key={name}>
            <dt>{fieldLabelOf({ fields }, name)}</dt>
            <dd>
              <ValueDiff field={field} before={own(before, name)} after={own(after, name)} />
            </dd>
          </div>
        );
      })}
    </dl>
  );
}

export function ValueDiff(props: ValueProps): ReactNode {
  const { field, before, after } = props;
  const type = fieldTypeOf(field);
  if (type.isSecret) return <p className="muted">The password was changed.</p>;
  if (type.holdsFiles) return <IdsDiff {...props}>{(id) => <NamedFile id={id} />}</IdsDiff>;
  if (type.holdsRecords) return <LookupDiff {...props} />;

  const values = [before, after];
  if (values.some((value) => Array.isArray(value) && value.some((item) => typeof item === 'object')))
    return <ItemsDiff {...props} />;
  if (values.some(isJsonObject))
    return <FieldsDiff fields={field?.fields ?? {}} before={objectOf(before)} after={objectOf(after)} />;

  const [old, fresh] = [textOf(field, before), textOf(field, after)];
  // A number or a date is read as a whole: marking its words would make “1 8 March” of the 1st and the 8th.
  const isWhole = type.format
    ? type.formControl !== 'textarea'
    : values.some((value) => typeof value === 'number');
  if (isWhole) return <Replacement before={old} after={fresh} />;
  const [oldSource = '', freshSource = ''] = values.map((value) => (typeof value === 'string' ? value : ''));
  return (
    <>
      {old === fresh ? (
        <p className="muted">The words are the same. Their formatting, links or pictures changed.</p>
      ) : (
        <WordDiff before={old} after={fresh} />
      )}
      <PicturesDiff before={oldSource} after={freshSource} />
    </>
  );
}

function textOf(field: FormField | undefined, value: Json | undefined): string {
  if (Array.isArray(value)) return value.map((item) => textOf(field, item)).join(', ');
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (value === undefined || value === '' || typeof value === 'object') return '';
  const { format } = fieldTypeOf(field);
  if (!format || typeof value === 'number') return String(format?.(value) ?? value);
  // Rich text is formatted as one line, with a space for each tag. This keeps its paragraphs apart and its words whole.
  const source = value
    .replace(/<\/(p|h\d|li|tr)>|<br\s*\/?>/gi, '\n')
    .replace(/<\/?(a|b|i|u|s|em|strong|span|code)\b[^<>]*>/gi, '');
  return String(format(source))
    .replace(/ +/g, ' ')
    .replace(/\s*\n\s*/g, '\n')
    .trim();
}

/** The files or the records that a field points to, in their order. */
function IdsDiff({
  before,
  after,
  children,
}: ValueProps & { children: (id: string) => ReactNode }): ReactNode {
  return (
    <ul className="row references">
      {diffArrays(idsOf(before), idsOf(after)).flatMap((part, index) =>
        part.value.map((id) => (
          <li key={`${index}/${id}`}>
            <Marked {...part}>{children(id)}</Marked>
          </li>
        )),
      )}
    </ul>
  );
}

function NamedFile({ id }: { id: string }): ReactNode {
  const { data: file } = useApi('GET /media/file', { id });
  return (
    <span className="named-file">
      {file && <Thumbnail file={file} size="t" />}
      {file === null ? 'A deleted file' : file?.origname}
    </span>
  );
}

function LookupDiff(props: ValueProps): ReactNode {
  const ids = [...new Set([...idsOf(props.before), ...idsOf(props.after)])];
  const chosen = useChosenRecords(useCollection(props.field?.collection), ids);
  return <IdsDiff {...props}>{(id) => chosen(id).title}</IdsDiff>;
}

const TONES = { added: 'good', removed: 'danger', moved: 'accent', changed: 'warn' } as const;

/** The blocks of a page, or the items of a repeater. Those that did not change are left out. */
function ItemsDiff({ field, before, after }: ValueProps): ReactNode {
  return (
    <ul className="item-changes">
      {alignItems(membersOf(before), membersOf(after)).map((change, index) => (
        <li key={index} data-change={change.kind}>
          <ItemDiff field={field} change={change} />
        </li>
      ))}
    </ul>
  );
}

function ItemDiff({ field, change }: { field: FormField | undefined; change: ItemChange }): ReactNode {
  const { kind, before, after, from, to } = change;
  const item = objectOf(after ?? before);
  const noun = own(field?.blocks, blockTypeOf(item))?.label ?? (field?.blocks ? 'Block' : 'Item');
  const fields = itemFieldsOf(field, item) ?? {};
  return (
    <>
      <p className="row">
        <strong>{noun}</strong>
        <Badge tone={TONES[kind]}>
          {kind === 'moved' ? `moved from place ${from} to ${to}` : `${kind} at place ${to ?? from}`}
        </Badge>
      </p>
      {kind === 'moved' ? (
        <Summary fields={fields} value={item} />
      ) : (
        <ValueDiff field={{ label: noun, fields }} before={before} after={after} />
      )}
    </>
  );
}
