import { CalendarClock, CalendarX, Database, Eye, EyeOff, History, Trash2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { useIsEditor } from '../../../shell/workspace.ts';
import { ActionMenu } from '../../../ui/action-menu.tsx';
import { Button } from '../../../ui/button.tsx';
import { Badge } from '../../../ui/notice.tsx';
import { usePlace } from '../collection.ts';
import { isComplete } from './session.ts';
import { RecordStatusBadge } from './status-badge.tsx';
import { canSave, type EditProps } from './use-record-actions.ts';

/** Says where the record is, whether visitors see it, and whether the user's typing is safe. */
export function SaveStatus({ collection, state }: EditProps): ReactNode {
  const { saved, isUnsaved, isGone, clashes, autosaveError } = state;
  const isSaving =
    collection.hasDrafts && isComplete(state) && !isGone && !autosaveError && clashes.length === 0;
  return (
    <p className="row note">
      {!collection.isSingle && <span>{collection.label}</span>}
      {collection.hasDrafts && saved && !isGone && (
        <RecordStatusBadge {...saved} isPublished={saved.published !== null} />
      )}
      {collection.isReadOnly && <Badge>Read only</Badge>}
      {isUnsaved && (isSaving ? <span>Saving…</span> : <Badge tone="warn">Unsaved</Badge>)}
      {!isUnsaved && !isGone && saved?.draft && <span>Draft saved</span>}
    </p>
  );
}

/** With `onPreview`, it offers a preview that is not shown yet. */
export function ActionBar({
  collection,
  state,
  actions,
  onPreview,
}: EditProps & { onPreview: (() => void) | undefined }): ReactNode {
  const { name, hasDrafts, isSingle } = collection;
  const isEditor = useIsEditor();
  const [, navigate] = useLocation();
  const { canDefine } = usePlace();
  const saved = state.isGone ? undefined : state.saved;
  const isReadOnly = collection.isReadOnly || saved?.heldBy !== undefined;
  const hasChanges = state.isUnsaved || !!saved?.draft;
  const canPublish = hasChanges && isComplete(state) && !state.isGone;
  // A site needs the one record of a single collection, such as its settings.
  const canRemove = isEditor ? canDefine || !isSingle : !saved?.published && !saved?.cannotDiscard;
  const canDiscard = hasChanges && !!saved?.published && !saved.cannotDiscard;
  const canUnpublish = hasDrafts && canRemove && !!saved?.published;

  const items = [
    canUnpublish && { label: 'Unpublish now', icon: EyeOff, onChoose: () => actions.unpublish() },
    canUnpublish && { label: 'Unpublish later…', icon: CalendarX, onChoose: () => actions.open('unpublish') },
    canDiscard && { label: 'Discard changes', icon: Undo2, onChoose: actions.discard },
    canRemove && !!saved && { label: 'Delete', icon: Trash2, onChoose: actions.remove },
    canDefine &&
      isSingle && {
        label: 'Schema and access',
        icon: Database,
        onChoose: () => navigate(`/collections/${name}/schema`),
      },
  ].filter((item) => item !== false);

  return (
    <div className="row record-actions">
      {onPreview && (
        <Button variant="quiet" icon={Eye} onClick={onPreview}>
          <span className="visually-hidden-when-narrow">Preview</span>
        </Button>
      )}
      {saved && (
        <Button variant="quiet" icon={History} onClick={() => actions.open('history')}>
          <span className="visually-hidden-when-narrow">History</span>
        </Button>
      )}
      {!isReadOnly && items.length > 0 && <ActionMenu label="More actions" items={items} />}
      {!isReadOnly &&
        !isEditor &&
        (saved?.review?.state === 'submitted' ? (
          <Button isBusy={actions.isBusy} onClick={actions.withdraw}>
            Withdraw
          </Button>
        ) : (
          <Button variant="primary" isBusy={actions.isBusy} disabled={!canPublish} onClick={actions.submit}>
            Submit for review
          </Button>
        ))}
      {!isReadOnly && isEditor && hasDrafts && (
        <>
          <Button icon={CalendarClock} disabled={!canPublish} onClick={() => actions.open('publish')}>
            Schedule
          </Button>
          <Button
            variant="primary"
            isBusy={actions.isBusy}
            disabled={!canPublish}
            onClick={() => actions.publish()}
          >
            Publish
          </Button>
        </>
      )}
      {!isReadOnly && !hasDrafts && (
        <Button
          variant="primary"
          isBusy={actions.isBusy}
          disabled={!canSave(collection, state) || state.isGone}
          onClick={actions.save}
        >
          Save
        </Button>
      )}
    </div>
  );
}
