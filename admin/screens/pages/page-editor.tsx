import { ExternalLink, History, PanelRight, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { OpenPage } from '../../../server/admin-api/pages/open-page.ts';
import { useApi } from '../../api/hooks.ts';
import { languageOf } from '../../editor/languages.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useStoredState } from '../../state/use-stored-state.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { MOD, useShortcut } from '../../state/use-shortcut.ts';
import { Button, IconButton, LinkButton } from '../../ui/button.tsx';
import { EditStatus } from '../../ui/edit-status.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge, ErrorNotice, Notice } from '../../ui/notice.tsx';
import { addressOf } from './preview-url.ts';
import { PageHistory } from './page-history.tsx';
import { PageSettings } from './page-settings.tsx';
import { PageSource } from './page-source.tsx';
import { Preview } from './preview.tsx';
import { textOfPage, usePageEdit } from './use-page-edit.tsx';

export function PageEditor({ page, name }: { page: OpenPage | null; name?: string }): ReactNode {
  const { site } = useWorkspace();
  const parameters = useParameters();
  const edit = usePageEdit(page, name);
  const isHome = useApi('GET /pages').data?.pages.some((each) => each.isHome && each.name === name) ?? false;
  const [showsPreview, setShowsPreview] = useStoredState('shows-preview', true);
  const at = page?.at ?? null;
  const showsHistory = at !== null && parameters.get('history') !== null;
  const canPublish = edit.isUnsaved || page?.draft !== null;
  const liveAt =
    site.url &&
    page?.published?.public &&
    !page.at.includes(':') &&
    site.url + (isHome ? '/' : addressOf(page.at));

  useShortcut('s', () => edit.isUnsaved && edit.save('draft'));
  useShortcut('Enter', () => canPublish && edit.publish());

  const status = (
    <>
      {page && !edit.isUnsaved && (
        <Badge tone={page.draft ? 'accent' : 'good'}>{page.draft ? 'Draft' : 'Published'}</Badge>
      )}
      <EditStatus edit={edit} textOf={textOfPage} language={languageOf(edit.value.type)} />
    </>
  );
  const actions = (
    <>
      {liveAt && <LinkButton href={liveAt} icon={ExternalLink} label="See it live" />}
      {page && <IconButton label="Delete page" icon={Trash2} onClick={edit.remove} />}
      {!showsHistory && (
        <IconButton
          label={showsPreview ? 'Hide the preview' : 'Show the preview'}
          icon={PanelRight}
          onClick={() => setShowsPreview(!showsPreview)}
        />
      )}
      {page && (
        <Button
          variant="quiet"
          icon={History}
          aria-pressed={showsHistory}
          onClick={() => parameters.set({ history: showsHistory ? null : '' })}
        >
          <span className="visually-hidden-when-narrow">History</span>
        </Button>
      )}
      <Button title={`${MOD} S`} disabled={!edit.isUnsaved} onClick={() => edit.save('draft')}>
        Save draft
      </Button>
      <Button
        title={`${MOD} Enter`}
        variant="primary"
        disabled={!canPublish}
        isBusy={edit.isSaving}
        onClick={edit.publish}
      >
        Publish
      </Button>
    </>
  );

  return (
    <Screen title={name ?? 'New page'} back="/pages" status={status} actions={actions}>
      <ErrorNotice error={edit.error} />
      {page?.draft && page.published && (
        <Notice
          tone={page.draft.isBehind ? 'warn' : 'accent'}
          action={<Button onClick={edit.discardDraft}>Discard draft</Button>}
        >
          A draft by {page.draft.author}, {formatDate(page.draft.saved)}.{' '}
          {page.draft.isBehind
            ? 'The published page has changed since this draft was started: compare them in History.'
            : 'Visitors see the published page.'}
        </Notice>
      )}
      {showsHistory ? (
        <PageHistory at={at} edit={edit} hasDraft={Boolean(page?.draft)} />
      ) : (
        <div className="split">
          <div className="pane">
            <PageSettings edit={edit} page={page} isHome={isHome} />
            <PageSource
              at={at}
              fields={edit.value}
              onChange={(source) => edit.set({ ...edit.value, source })}
            />
          </div>
          {showsPreview && <Preview at={at} fields={edit.value} />}
        </div>
      )}
    </Screen>
  );
}
