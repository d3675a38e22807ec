// A diff of a record by field, for readers who write no code.
import { diffArrays } from 'diff';
import isEqual from 'lodash/isEqual.js';
import type { ReactNode } from 'react';
import type { Json, JsonObject } from '../../../../data/json.ts';
import { useApi } from '../../../api/hooks.ts';
import { Badge } from '../../../ui/notice.tsx';
import { Thumbnail } from '../../media/thumbnail.tsx';
import type { Collection } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { fieldLabelOf, idsOf, titleOf } from '../label.ts';
import { changedFields, valueOf } from './changes.ts';
import { alignItems, type ItemChange } from './item-changes.ts';
import { Marked, PicturesDiff, Replacement, WordDiff } from './text-diff.tsx';

type Fields = Collection['fields'];
type Field = Fields[string];

interface ValueProps {
  field: Field | undefined;
  before: Json | undefined;
  after: Json | undefined;
}

const isObject = (value: Json | undefined): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const objectOf = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});
const listOf = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : isBlank(value) ? [] : [value ?? null];
const isBlank = (value: Json | undefined): boolean => (value ?? '') === '' || isEqual(value, []);

/** False for the server's own bookkeeping, such as `_position` and a block's `_type`. */
export function isContent(fields: Fields, name: string): boolean {
  return Object.hasOwn(fields, name) || !name.startsWith('_');
}

export function FieldsDiff({
  fields,
  before,
  after,
}: {
  fields: Fields;
  before: JsonObject;
  after: JsonObject;
}): ReactNode {
  const changed = changedFields(before, after).filter(
    (name) => isContent(fields, name) && !(isBlank(valueOf(before, name)) && isBlank(valueOf(after, name))),
  );
  const names = Object.keys({ ...fields, ...after, ...before }).filter((name) => changed.includes(name));
  return (
    <dl className="field-changes">
      {names.map((name) => {
        const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
        return (
          <div key={name}>
            <dt>{fieldLabelOf({ fields }, name)}</dt>
            <dd>
              <ValueDiff field={field} before={valueOf(before, name)} after={valueOf(after, name)} />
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
  const target = field?.collection;
  if (type.isSecret) return <p className="muted">The password was changed.</p>;
  if (type.holdsFiles) return <IdsDiff {...props}>{(id) => <NamedFile id={id} />}</IdsDiff>;
  if (target) return <IdsDiff {...props}>{(id) => <RecordTitle collection={target} id={id} />}</IdsDiff>;

  const values = [before, after];
  if (values.some((value) => Array.isArray(value) && value.some((item) => typeof item === 'object')))
    return <ItemsDiff {...props} />;
  if (values.some(isObject))
    return <FieldsDiff fields={field?.fields ?? {}} before={objectOf(before)} after={objectOf(after)} />;

  const [old, fresh] = [textOf(field, before), textOf(field, after)];
  if (values.some((value) => typeof value === 'number')) return <Replacement before={old} after={fresh} />;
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

function textOf(field: Field | undefined, value: Json | undefined): string {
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

function RecordTitle({ collection: name, id }: { collection: string; id: string }): ReactNode {
  const collections = useApi('GET /collections').data;
  const collection = collections?.find((each) => each.name === name);
  const { data: found } = useApi('GET /draft', { collection: name, id }, { enabled: !!collection });
  if (collections && !collection) return 'An item that you cannot open';
  if (!collection || found === undefined) return '…';
  const record = found?.published ?? found?.draft;
  return record ? titleOf(collection, record.fields) : 'A deleted item';
}

const VERBS = { added: 'good', removed: 'danger', moved: 'accent', changed: 'warn' } as const;

/** The blocks of a page, or the items of a repeater. Those that did not change are left out. */
function ItemsDiff({ field, before, after }: ValueProps): ReactNode {
  return (
    <ul className="item-changes">
      {alignItems(listOf(before), listOf(after)).map((change, index) => (
        <li key={index} data-change={change.kind}>
          <ItemDiff field={field} change={change} />
        </li>
      ))}
    </ul>
  );
}

function ItemDiff({ field, change }: { field: Field | undefined; change: ItemChange }): ReactNode {
  const { kind, before, after, from, to } = change;
  const { _type: type } = objectOf(after ?? before);
  const block = typeof type === 'string' ? field?.blocks?.[type] : undefined;
  const noun = block?.label ?? (field?.blocks ? 'Block' : 'Item');
  const members = field && { label: noun, fields: block?.fields ?? field.fields ?? {} };
  return (
    <>
      <p className="row">
        <strong>{noun}</strong>
        <Badge tone={VERBS[kind]}>
          {kind === 'moved' ? `moved from place ${from} to ${to}` : `${kind} at place ${to ?? from}`}
        </Badge>
      </p>
      {kind === 'moved' ? (
        <p className="muted clipped">{firstWordsOf(members?.fields ?? {}, objectOf(after))}</p>
      ) : (
        <ValueDiff field={members} before={before} after={after} />
      )}
    </>
  );
}

function firstWordsOf(fields: Fields, item: JsonObject): string | undefined {
  return Object.entries(fields)
    .filter(([, field]) => !field.collection && !fieldTypeOf(field).holdsFiles)
    .map(([name, field]) => textOf(field, valueOf(item, name)))
    .find(Boolean);
}
