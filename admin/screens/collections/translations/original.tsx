// The original of a translation, on the editing screen.
import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JsonObject } from '../../../../data/json.ts';
import { useApi } from '../../../api/hooks.ts';
import { Button } from '../../../ui/button.tsx';
import { Notice } from '../../../ui/notice.tsx';
import type { Collection } from '../collection.ts';
import { taking } from '../edit/changes.ts';
import { currentOf, fieldsOf } from '../edit/storage.ts';
import type { OpenEdit } from '../edit/use-record-actions.ts';
import { RecordForm } from '../record/record-form.tsx';
import { copiedFields } from './start.ts';
import { nameOf, type Translation } from './translations.ts';

interface Original {
  id: string;
  language: string;
  /** Its draft's, if it has one. */
  fields: JsonObject;
}

/** Undefined if the open record is the original itself. */
export function useOriginal(
  { collection, state }: OpenEdit,
  translations: Translation[] = [],
): Original | undefined {
  const original = translations.find(({ isOriginal, id }) => isOriginal && id !== state.id);
  const input = { collection: collection.name, id: original?.id ?? '' };
  const { data } = useApi('GET /draft', input, { enabled: original !== undefined });
  if (!original || !data) return undefined;
  return { id: original.id, language: nameOf(original.locale), fields: fieldsOf(currentOf(data)) };
}

interface NoticeProps extends OpenEdit {
  original: Original;
  isBehind: boolean;
  onShow: () => void;
}

export function TranslationNotice({
  collection,
  session,
  state,
  original,
  isBehind,
  onShow,
}: NoticeProps): ReactNode {
  const { value, saved } = state;
  const names = copiedFields(collection, original.fields);
  if (!saved && !state.isUnsaved && names.length > 0) {
    const copy = (): void => session.set({ ...value, fields: taking(value.fields, original.fields, names) });
    return (
      <Notice
        tone="accent"
        action={
          <Button icon={Copy} onClick={copy}>
            Start from a copy
          </Button>
        }
      >
        This translation is new. Write it from nothing, or start from a copy of the {original.language} text.
      </Notice>
    );
  }
  return (
    isBehind && (
      <Notice tone="warn" action={<Button onClick={onShow}>Show the original</Button>}>
        The {original.language} original has changed since this translation was last{' '}
        {saved?.published && collection.hasDrafts ? 'published' : 'saved'}.
      </Notice>
    )
  );
}

export function OriginalPane({
  collection,
  original,
}: {
  collection: Collection;
  original: Original;
}): ReactNode {
  const edit = { value: { fields: original.fields }, set: () => undefined, error: null };
  return (
    <section className="record-original scrolls" aria-label="Original" tabIndex={0}>
      <div className="stack">
        <h2>The original, in {original.language}</h2>
        <RecordForm collection={collection} id={original.id} edit={edit} isReadOnly />
      </div>
    </section>
  );
}
