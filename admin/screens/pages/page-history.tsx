import { History, RotateCcw } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { Diff } from '../../editor/diff.tsx';
import { languageOf } from '../../editor/languages.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useToast } from '../../ui/toast.tsx';
import { textOfPage, type PageEdit } from './use-page-edit.tsx';

interface Props {
  at: string;
  edit: PageEdit;
  /** With a draft, the editor's text differs from the published page. */
  hasDraft: boolean;
}

export function PageHistory({ at, edit, hasDraft }: Props): ReactNode {
  const parameters = useParameters();
  return (
    <Loaded query={useApi('GET /page/history', { name: at })}>
      {(revisions) => {
        const usual = revisions[edit.isUnsaved || hasDraft ? 0 : 1] ?? revisions[0];
        const chosen = revisions.find(({ id }) => id === parameters.get('history')) ?? usual;
        if (!chosen)
          return (
            <Empty icon={History} title="No history yet">
              A revision is kept each time a page is published.
            </Empty>
          );
        return (
          <div className="split">
            <ol className="pane entries" aria-label="Revisions">
              {revisions.map(({ id, author, created }, index) => (
                <li key={id}>
                  <button
                    type="button"
                    className="entry"
                    aria-current={id === chosen.id || undefined}
                    onClick={() => parameters.set({ history: id })}
                  >
                    <span className="row tight">
                      <strong className="grow">Revision {revisions.length - index}</strong>
                      {index === 0 && <Badge tone="good">Latest</Badge>}
                    </span>
                    <span className="note clipped">
                      {formatDate(created)} · {author}
                    </span>
                  </button>
                </li>
              ))}
            </ol>
            <Revision
              at={at}
              id={chosen.id}
              title={`Revision ${revisions.length - revisions.indexOf(chosen)}`}
              edit={edit}
            />
          </div>
        );
      }}
    </Loaded>
  );
}

function Revision({
  at,
  id,
  title,
  edit,
}: Omit<Props, 'hasDraft'> & { id: string; title: string }): ReactNode {
  const parameters = useParameters();
  const [ask, toast] = [useAsk(), useToast()];
  const revision = useApi('GET /page/revision', { name: at, id });

  async function restore(): Promise<void> {
    const question = {
      title: 'Replace your unsaved changes?',
      body: `${title} will replace them.`,
      confirm: 'Replace',
    };
    if (!revision.data || (edit.isUnsaved && !(await ask(question)))) return;
    // The page keeps its current name: another page may have taken the old one, and links point to the new one.
    edit.set({ ...revision.data, name: edit.value.name });
    parameters.set({ history: null });
    toast(`${title} is in the editor. Publish to make it live.`);
  }

  return (
    <div className="pane">
      <div className="toolbar">
        <p className="muted grow">What has changed since {title.toLowerCase()}</p>
        <Button icon={RotateCcw} disabled={!revision.data} onClick={() => void restore()}>
          Restore
        </Button>
      </div>
      <Loaded query={revision}>
        {(fields) => (
          <Diff
            language={languageOf(fields.type)}
            before={[title, textOfPage(fields)]}
            after={['In the editor', textOfPage(edit.value)]}
          />
        )}
      </Loaded>
    </div>
  );
}
