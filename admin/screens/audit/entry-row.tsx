import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { ACTIONS } from '../../../data/audit/actions.ts';
import { useApi } from '../../api/hooks.ts';
import { href } from '../../state/use-parameters.ts';
import { Button, LinkButton } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { counted, formatCount, formatDate } from '../../ui/format.ts';
import { Loaded } from '../../ui/states.tsx';
import { useCollection } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { FieldsDiff } from '../collections/edit/diff.tsx';
import { fieldsOf } from '../collections/edit/storage.ts';
import { subjectOf, WAYS, type Entry } from './wording.ts';

const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** An entry as a sentence, with the way to what it changed. */
export function EntryRow({ entry }: { entry: Entry }): ReactNode {
  const { action, at, via, count, detail } = entry;
  // A newer server may have stored an action that this one does not know.
  const sentence = Object.hasOwn(ACTIONS, action) ? ACTIONS[action] : `did ${action} to {target}`;
  const [before, after] = sentence.split('{target}');
  const amount =
    /^site\.(push|pull|promote|migrate)$/.test(action) &&
    count !== undefined &&
    counted(count, action === 'site.migrate' ? 'record' : 'file');
  const notes = [formatDate(at), WAYS[via], amount, detail?.replace(ISO_TIME, (time) => formatDate(time))];
  return (
    <li>
      <div className="grow">
        <p>
          <strong>{subjectOf(entry)}</strong> {before}
          {after !== undefined && <Target {...entry} />}
          {after}.
        </p>
        <p className="note">{notes.filter(Boolean).join(' · ')}</p>
      </div>
      <RevisionLink {...entry} />
    </li>
  );
}

function Target(entry: Entry): ReactNode {
  const { action, target, count = 1 } = entry;
  if (isAboutRecords(entry)) return <Records {...entry} />;
  if (action.startsWith('media.'))
    return count > 1 ? counted(count, 'media file') : <MediaFile id={splitTarget(target).id} />;
  return <em>{target}</em>;
}

function MediaFile({ id }: { id: string }): ReactNode {
  const file = useApi('GET /media/file', { id }).data;
  return file ? (
    <>
      the media file <em>{file.origname}</em>
    </>
  ) : (
    'a media file'
  );
}

function Records({ target, count }: Entry): ReactNode {
  const { name, id } = splitTarget(target);
  const label = useCollection(name)?.label ?? name;
  if (id === '') return `${count === undefined ? 'records' : counted(count, 'record')} of ${label}`;
  return (
    <>
      <RecordTitle collection={name} id={id} />
      {count !== undefined && count > 1 && ` and ${formatCount(count - 1)} more`} in {label}
    </>
  );
}

function RecordTitle({ collection, id }: { collection: string; id: string }): ReactNode {
  const found = useApi('GET /audit/title', { collection, id }).data;
  if (!found) return 'a record';
  const address = found.isTrashed ? href('/trash', { collection }) : recordHref(collection, id);
  return <Link href={address}>{found.title}</Link>;
}

function RevisionLink(entry: Entry): ReactNode {
  const { action, target, revision } = entry;
  if (revision === undefined || action === 'run.delete') return null;
  if (typeof revision === 'number') return <RecordRevision {...splitTarget(target)} version={revision} />;
  if (action.startsWith('run.'))
    return (
      <LinkButton variant="quiet" href={`/runs/${revision}`}>
        View run
      </LinkButton>
    );
  return (
    <LinkButton variant="quiet" href={href('/history', { revision })}>
      View revision
    </LinkButton>
  );
}

function RecordRevision({ name, id, version }: { name: string; id: string; version: number }): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const collection = useCollection(name);
  const isKept = useApi('GET /audit/title', { collection: name, id }).data;
  if (!collection || !isKept) return null;
  return (
    <>
      <Button variant="quiet" onClick={() => setIsOpen(true)}>
        View revision
      </Button>
      {isOpen && (
        <Dialog title="Revision" size="drawer" onClose={() => setIsOpen(false)}>
          <VersionDiff name={name} id={id} version={version} />
        </Dialog>
      )}
    </>
  );
}

function VersionDiff({ name, id, version }: { name: string; id: string; version: number }): ReactNode {
  const fields = useCollection(name)?.fields;
  return (
    <Loaded query={useApi('GET /record/version', { collection: name, id, version })}>
      {(found) =>
        found && fields ? (
          <>
            <p className="note">
              What was <del>removed</del> and <ins>added</ins> in this version.
            </p>
            <FieldsDiff fields={fields} before={fieldsOf(found.before)} after={fieldsOf(found.record)} />
          </>
        ) : (
          <p className="muted">This version is no longer kept.</p>
        )
      }
    </Loaded>
  );
}

function isAboutRecords({ action }: Entry): boolean {
  return action.startsWith('record.') || action.startsWith('member.');
}

/** A record's id may hold slashes, and a collection's name may not. */
function splitTarget(target: string): { name: string; id: string } {
  const [name = '', ...rest] = target.split('/');
  return { name, id: rest.join('/') };
}
