import { FileQuestion, Reply, Table2, Trash2 } from 'lucide-react';
import { Fragment, type ComponentProps, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { href, useParameters } from '../../state/use-parameters.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { IconButton, LinkButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Cell } from '../collections/cell.tsx';
import type { Collection } from '../collections/collection.ts';
import { fieldTypeOf } from '../collections/field-types/registry.ts';
import { idsOf } from '../collections/label.ts';
import { FileChip } from '../media/file-chip.tsx';

export function Post({ form, id }: { form: Collection; id: string }): ReactNode {
  const parameters = useParameters();
  const remove = useRemoval(() => ({
    title: 'Delete this submission?',
    confirm: 'Delete submission',
    remove: () =>
      call('DELETE /records', { collection: form.name, ids: [id] }).then(() =>
        parameters.set({ post: null }),
      ),
    successMessage: 'Submission deleted',
  }));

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
                <LinkButton
                  icon={Table2}
                  label="Open as a record"
                  href={href(`/collections/${form.name}`, { record: id })}
                />
                <IconButton label="Delete this submission" icon={Trash2} onClick={() => remove.run()} />
              </div>
              <dl className="scrolls post" tabIndex={0}>
                {Object.entries(post.fields).map(([name, value]) => (
                  <Fragment key={name}>
                    <dt className="eyebrow">{name}</dt>
                    <dd>
                      <Value value={value} field={form.fields[name]} />
                    </dd>
                  </Fragment>
                ))}
              </dl>
            </>
          );
        }}
      </Loaded>
    </article>
  );
}

function Value({ value, field }: ComponentProps<typeof Cell>): ReactNode {
  const ids = fieldTypeOf(field).holdsFiles ? idsOf(value) : [];
  if (ids.length === 0) return <Cell value={value} field={field} />;
  return (
    <ul className="chips">
      {ids.map((id) => (
        <FileChip key={id} id={id} />
      ))}
    </ul>
  );
}
