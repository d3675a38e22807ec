// The two dialogs that show the user's version of a record beside someone else's.
import type { ReactNode } from 'react';
import type { JsonObject } from '../../../../data/json.ts';
import { Button } from '../../../ui/button.tsx';
import { Dialog } from '../../../ui/dialog.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Badge } from '../../../ui/notice.tsx';
import type { Collection } from '../collection.ts';
import { own } from '../record/values.ts';
import { changedFields, taking } from './changes.ts';
import { ValueDiff } from './diff.tsx';
import { currentOf, fieldsOf } from './storage.ts';
import type { EditProps } from './use-record-actions.ts';
import { authorOf, labelsOf } from './wording.ts';

/** For unsaved fields that someone else has saved meanwhile. */
export function ClashDialog({ collection, session, state, actions }: EditProps): ReactNode {
  const theirs = currentOf(state.saved);

  function keep(fromThem: string[]): void {
    session.resolveClashes(fromThem);
    actions.close();
    if (fromThem.length === 0) actions.save();
  }

  const footer = (
    <>
      <Button onClick={actions.close}>Keep editing</Button>
      <Button onClick={() => keep(state.clashes)}>Take theirs</Button>
      <Button variant="primary" onClick={() => keep([])}>
        Save mine
      </Button>
    </>
  );
  return (
    <Dialog title="Someone else saved this first" size="wide" onClose={actions.close} footer={footer}>
      <p className="muted">
        {theirs && `It was changed by ${authorOf(theirs._changedby)} while you were editing. `}
        Whichever you choose here, the changes to other fields are all kept.
      </p>
      {state.clashes.map((name) => (
        <BothValues
          key={name}
          {...{ collection, name }}
          left={['Theirs', fieldsOf(theirs)]}
          right={['Yours', state.value.fields]}
        />
      ))}
    </Dialog>
  );
}

/** For a draft whose published record has changed. */
export function PublishedDialog({ collection, session, state, actions }: EditProps): ReactNode {
  const { value, saved } = state;
  const published = fieldsOf(saved?.published);
  const conflicts = saved?.conflicts ?? [];
  const differing = changedFields(published, value.fields);
  const names = [...new Set([...conflicts, ...differing])].filter((name) => differing.includes(name));
  const footer = (
    <>
      <Button onClick={actions.close}>Keep editing</Button>
      {actions.publishAnyway && (
        <Button variant="primary" onClick={actions.publishAnyway}>
          Go ahead with this draft
        </Button>
      )}
    </>
  );
  return (
    <Dialog title="The published version has changed" size="wide" onClose={actions.close} footer={footer}>
      {saved?.published && (
        <p className="muted">
          It was changed by {authorOf(saved.published._changedby)} on {formatDate(saved.published._changed)}.{' '}
          {names.length > 0 ? 'This is where your draft differs from it.' : 'Your draft is now the same.'}
        </p>
      )}
      {names.map((name) => (
        <BothValues
          key={name}
          {...{ collection, name }}
          left={['Published', published]}
          right={['Your draft', value.fields]}
        >
          {conflicts.includes(name) && <Badge tone="warn">Changed in both</Badge>}
          {!collection.isReadOnly && (
            <span className="at-end">
              <Button
                onClick={() => session.set({ ...value, fields: taking(value.fields, published, [name]) })}
              >
                Use the published version
                <span className="visually-hidden"> of {labelsOf(collection, [name])}</span>
              </Button>
            </span>
          )}
        </BothValues>
      ))}
    </Dialog>
  );
}

type Side = [heading: string, fields: JsonObject];

interface BothProps {
  collection: Collection;
  name: string;
  left: Side;
  right: Side;
  children?: ReactNode;
}

/** Both columns hold the same diff. The styles of each hide what belongs only to the other. */
function BothValues({ collection, name, left, right, children }: BothProps): ReactNode {
  const diff = (
    <ValueDiff field={own(collection.fields, name)} before={own(left[1], name)} after={own(right[1], name)} />
  );
  return (
    <section className="both-values">
      <div className="row">
        <h3>{labelsOf(collection, [name])}</h3>
        {children}
      </div>
      <div className="only-before">
        <p className="eyebrow">{left[0]}</p>
        {diff}
      </div>
      <div className="only-after">
        <p className="eyebrow">{right[0]}</p>
        {diff}
      </div>
    </section>
  );
}
