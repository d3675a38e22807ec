import { FileQuestion, Pencil, Reply, ShieldAlert, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { Undoable, useAction, useApi } from '../../api/hooks.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { IconButton, LinkButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { useDeletion } from '../collections/use-deletion.ts';
import { Answers } from './answers.tsx';

export function Post({ form, id }: { form: Collection; id: string }): ReactNode {
  const parameters = useParameters();
  const remove = useDeletion({
    collection: form.name,
    id,
    title: 'Delete this submission?',
    confirm: 'Delete submission',
    successMessage: 'Submission deleted',
    onDeleted: () => parameters.set({ post: null }),
  });
  const markAsSpam = useAction(async () => {
    const submission = { collection: form.name, id };
    await call('POST /spam', submission);
    parameters.set({ post: null });
    return new Undoable('Moved to spam', () => call('POST /spam/release', submission));
  });

  return (
    <article className="pane" aria-label="Submission">
      <Loaded query={useApi('GET /record', { collection: form.name, id })}>
        {(post) => {
          if (!post) return <Empty icon={FileQuestion} title="There is no such submission" />;
          const { email } = post.fields;
          return (
            <>
              <div className="toolbar">
                <p className="muted grow">Received {formatDate(post._created)}</p>
                {typeof email === 'string' && email.includes('@') && (
                  <LinkButton icon={Reply} href={`mailto:${encodeURIComponent(email).replace('%40', '@')}`}>
                    Reply
                  </LinkButton>
                )}
                <LinkButton icon={Pencil} label="Open as a record" href={recordHref(form.name, id)} />
                {!form.isReadOnly && (
                  <>
                    <IconButton label="Mark as spam" icon={ShieldAlert} onClick={() => markAsSpam.run()} />
                    <IconButton label="Delete this submission" icon={Trash2} onClick={() => remove.run()} />
                  </>
                )}
              </div>
              <dl className="scrolls post" tabIndex={0}>
                <Answers fields={form.fields} values={post.fields} />
              </dl>
            </>
          );
        }}
      </Loaded>
    </article>
  );
}
