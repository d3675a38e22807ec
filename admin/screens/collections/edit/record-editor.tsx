import { ArrowLeft } from 'lucide-react';
import { lazy, Suspense, useEffect, useState, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { useLocation } from 'wouter';
import type { Origin } from '../../../../pages/preview/origins.ts';
import { ApiError } from '../../../api/client.ts';
import { useIsEditor } from '../../../shell/workspace.ts';
import { useParameters } from '../../../state/use-parameters.ts';
import { useShortcut } from '../../../state/use-shortcut.ts';
import { LinkButton } from '../../../ui/button.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Segments } from '../../../ui/layout.tsx';
import { Loading } from '../../../ui/states.tsx';
import { usePlace } from '../collection.ts';
import { RecordPreview } from '../preview/record-preview.tsx';
import { focusField } from '../record/focus-field.ts';
import { RecordForm } from '../record/record-form.tsx';
import { OriginalPane, TranslationNotice, useOriginal } from '../translations/original.tsx';
import { LanguageSwitch } from '../translations/translation-links.tsx';
import { useTranslations } from '../translations/translations.ts';
import { ActionBar, SaveStatus } from './action-bar.tsx';
import { optionsIn, recordHref } from './address.ts';
import { taking } from './changes.ts';
import { ClashDialog, PublishedDialog } from './comparison.tsx';
import { HistoryDrawer } from './history.tsx';
import { Notices } from './notices.tsx';
import { SendBackDialog } from './review.tsx';
import { ScheduleDialog } from './schedule-dialog.tsx';
import { isComplete } from './session.ts';
import { currentOf, type OpenRecord } from './storage.ts';
import { useRecordActions, type OpenEdit } from './use-record-actions.ts';
import { headingOf } from './wording.ts';

const JsonEditor = lazy(async () => ({
  default: (await import('../../../editor/json-editor.tsx')).JsonEditor,
}));

/** What the preview calls a record that has no id yet. */
const UNSAVED_ID = 'new';

const SIDES = [
  ['original', 'Original'],
  ['preview', 'Preview'],
] as const;
type Pane = 'form' | (typeof SIDES)[number][0];

export function RecordEditor({ back, ...open }: OpenEdit & { back: string }): ReactNode {
  const { collection, session, state } = open;
  const { id, value } = state;
  const [, navigate] = useLocation();
  const { canDefine } = usePlace();
  const actions = useRecordActions(open, back);
  const props = { ...open, actions };
  // An author's save would withdraw a submitted draft, which should be their own choice.
  const isWaiting = !useIsEditor() && state.saved?.review?.state === 'submitted';
  const isReadOnly = collection.isReadOnly || state.saved?.heldBy !== undefined || isWaiting;
  useShortcut('s', actions.save);

  const content = collection.locales ? taking(value.fields, {}, ['_locale', '_group']) : value.fields;
  const hasFields = Object.keys({ ...collection.fields, ...content }).length > 0;
  const [isJson, setIsJson] = useState(canDefine && (!hasFields || value.broken !== undefined));
  const { field: wanted, from: clickedIn } = optionsIn(useParameters());
  // A record with no page of its own may still show on the site, as a home page's or a menu's does.
  const [hasPreview, setHasPreview] = useState(
    collection.url !== null || collection.isSingle || clickedIn !== undefined,
  );
  const translations = useTranslations(collection, [value.fields]);
  const original = useOriginal(open, translations);
  // The preview or the original is beside the form. Only a narrow window has to choose between that and the form.
  const [prefersOriginal, setPrefersOriginal] = useState(id === '');
  const showsOriginal = original !== undefined && (prefersOriginal || !hasPreview);
  const [isPreviewing, setIsPreviewing] = useState(false);
  const [seenError, setSeenError] = useState(actions.error);
  if (actions.error !== seenError) {
    setSeenError(actions.error);
    if (actions.error) setIsPreviewing(false);
  }

  const heading = headingOf(collection, state);
  useEffect(() => void (document.title = `${heading} · Pagehook`), [heading]);
  useEffect(() => void (wanted && focusField(wanted)), [wanted]);
  // In a long form, the field that was refused may be out of sight.
  useEffect(() => {
    const [first] = actions.error instanceof ApiError ? actions.error.list : [];
    if (first) void focusField(first.field);
  }, [actions.error]);

  async function pick(picked: Origin): Promise<void> {
    if (picked.collection === collection.name && [id, UNSAVED_ID].includes(picked.id)) {
      flushSync(() => {
        setIsPreviewing(false);
        if (isComplete(state)) setIsJson(false);
      });
      return focusField(picked.path);
    }
    // A new record gets its id from this save, and the way back needs it.
    await session.hurry();
    const from = { collection: collection.name, id: session.getState().id };
    navigate(recordHref(picked.collection, picked.id, { field: picked.path, from }));
  }

  function showPreview(): void {
    setHasPreview(true);
    show('preview');
  }

  function show(pane: Pane): void {
    setIsPreviewing(pane !== 'form');
    if (pane !== 'form') setPrefersOriginal(pane === 'original');
  }
  const side = showsOriginal ? 'original' : 'preview';
  const sides = SIDES.filter(([pane]) => (pane === 'original' ? original : hasPreview));

  const record = currentOf(state.saved);
  const edit = { value, set: session.set, error: actions.error };
  return (
    <div className="screen record-screen">
      <div className="screen-head">
        <LinkButton href={back} icon={ArrowLeft} label="Back" />
        <div className="record-heading">
          <h1>{heading}</h1>
          <SaveStatus {...props} />
        </div>
        <ActionBar {...props} onPreview={hasPreview || collection.isForm ? undefined : showPreview} />
      </div>
      {collection.locales && (
        <div className="record-languages">
          <LanguageSwitch collection={collection} record={value.fields} translations={translations ?? []} />
          {sides.length > 1 && <Segments label="Beside the form" tabs={sides} value={side} onChange={show} />}
        </div>
      )}
      <Notices {...props} />
      {original && !isReadOnly && (
        <TranslationNotice
          {...{ ...open, original }}
          isBehind={translations?.some((each) => each.id === id && each.isBehind) === true}
          onShow={() => show('original')}
        />
      )}
      {sides.length > 0 && (
        <div className="record-tabs">
          <Segments
            label="Show"
            tabs={[['form', 'Edit'] as const, ...sides]}
            value={isPreviewing ? side : 'form'}
            onChange={show}
          />
        </div>
      )}
      <div className="record-panes" data-previewing={isPreviewing}>
        <section className="record-fields scrolls" aria-label="Fields" tabIndex={isReadOnly ? 0 : undefined}>
          <div className="stack">
            {canDefine && (
              <div className="row">
                <Segments
                  label="View"
                  tabs={[
                    ['form', 'Form'],
                    ['json', 'JSON'],
                  ]}
                  value={isJson ? 'json' : 'form'}
                  onChange={(view) => isComplete(state) && setIsJson(view === 'json')}
                />
              </div>
            )}
            {isJson ? (
              <Suspense fallback={<Loading />}>
                <JsonEditor
                  label="The record as JSON"
                  value={value.fields}
                  broken={value.broken}
                  onChange={(fields, broken) => session.set({ fields, broken })}
                />
              </Suspense>
            ) : (
              <RecordForm collection={collection} id={id} edit={edit} isReadOnly={isReadOnly} />
            )}
            {canDefine && record && <Metadata record={record} />}
          </div>
        </section>
        {showsOriginal && <OriginalPane collection={collection} original={original} />}
        {hasPreview && !showsOriginal && (
          <RecordPreview
            collection={collection.name}
            id={id || UNSAVED_ID}
            fields={value.fields}
            canShare={state.saved?.heldBy === undefined}
            onPick={(picked) => void pick(picked)}
          />
        )}
      </div>
      {actions.dialog === 'history' && <HistoryDrawer {...props} />}
      {actions.dialog === 'send-back' && <SendBackDialog {...props} />}
      {actions.dialog === 'clash' && <ClashDialog {...props} />}
      {actions.dialog === 'published' && <PublishedDialog {...props} />}
      {(actions.dialog === 'publish' || actions.dialog === 'unpublish') && (
        <ScheduleDialog {...props} action={actions.dialog} />
      )}
    </div>
  );
}

function Metadata({ record }: { record: OpenRecord }): ReactNode {
  return (
    <dl className="facts note">
      <dt>Id</dt>
      <dd>{record.id}</dd>
      <dt>Created</dt>
      <dd>
        {formatDate(record._created)} by {record._createdby}
      </dd>
      <dt>Changed</dt>
      <dd>
        {formatDate(record._changed)} by {record._changedby}
      </dd>
    </dl>
  );
}
