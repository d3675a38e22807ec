import type { ReactNode } from 'react';
import type { PageFields } from '../../../server/admin-api/pages/fields.ts';
import type { OpenPage } from '../../../server/admin-api/pages/open-page.ts';
import { call } from '../../api/client.ts';
import { Undoable, useAction } from '../../api/hooks.ts';
import { useEdit, type Edit } from '../../state/use-edit.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Notice } from '../../ui/notice.tsx';
import { undoOfLastChange } from '../history/undo.ts';

type SaveAs = 'draft' | 'published';

export interface PageEdit extends Edit<PageFields, SaveAs> {
  /** Asks for confirmation first if it would rename a page that other pages use. */
  publish: () => void;
  remove: () => void;
  discardDraft: () => void;
}

const BLANK: PageFields = { name: '', type: 'text/html', public: true, source: '' };

export function usePageEdit(page: OpenPage | null, openedAs = ''): PageEdit {
  const parameters = useParameters();
  const ask = useAsk();
  const edit = useEdit<PageFields, SaveAs>({
    name: `page/${openedAs}`,
    saved: { value: page?.fields ?? BLANK, version: page?.version ?? '' },
    async write({ value, version }, as) {
      if (value.name === '') throw new Error('Give the page a name, such as about or /blog/:slug.');
      const saved = await call('PUT /page', { at: page?.at ?? null, version, fields: value, as });
      const after = (): string => {
        parameters.set({ name: saved.at, new: null });
        return as === 'draft' ? 'Draft saved' : 'Published';
      };
      return { value: saved.fields, version: saved.version, after };
    },
  });

  const publish = useAction(async () => {
    const warning = page && page.at !== edit.value.name && (await warningFor(page.at));
    const question = { title: `Rename “${openedAs}”?`, body: warning, confirm: 'Rename and publish' };
    if (!warning || (await ask(question))) edit.save('published');
  });

  const remove = useAction(async () => {
    if (!page) return;
    const body = (
      <>
        {await warningFor(page.at)}
        <p>
          {page.published
            ? 'It is removed from the site immediately. A new page of this name gets its history back.'
            : 'It was never published, so it has no history.'}{' '}
          You can undo this afterwards.
        </p>
      </>
    );
    if (!(await ask({ title: `Delete “${page.at}”?`, body, confirm: 'Delete page', isDangerous: true })))
      return;
    const { path } = await call('DELETE /page', { name: page.at, version: page.version });
    edit.discard();
    parameters.set({ name: null });
    const rollBack = path === null ? undefined : await undoOfLastChange(path);
    return new Undoable('Page deleted', async () => {
      await rollBack?.();
      if (page.draft) await restoreDraft(page);
      return 'Page restored';
    });
  });

  const discardDraft = useAction(async () => {
    const question = { title: 'Discard the draft?', body: 'The editor goes back to the published page.' };
    if (!page || !(await ask({ ...question, confirm: 'Discard draft', isDangerous: true }))) return;
    await call('DELETE /page/draft', { name: page.at, version: page.version });
    edit.discard();
    return new Undoable('Draft discarded', () => restoreDraft(page));
  });

  return { ...edit, publish: publish.run, remove: remove.run, discardDraft: discardDraft.run };
}

async function restoreDraft({ at, fields }: OpenPage): Promise<string> {
  const current = await call('GET /page', { name: at });
  if (current?.draft) throw new Error(`“${at}” has a newer draft, so nothing was undone.`);
  await call('PUT /page', { at: current?.at ?? null, version: current?.version ?? '', fields, as: 'draft' });
  return 'Draft restored';
}

async function warningFor(name: string): Promise<ReactNode> {
  const dependents = (await call('GET /page/dependents', { name })).filter((each) => each.name !== name);
  if (dependents.length === 0) return null;
  return (
    <Notice tone="warn">
      These pages use it, and will fail until they are changed:
      <ul>
        {[...new Map(dependents.map((each) => [each.name, each.how]))].map(([user, how]) => (
          <li key={user}>
            <strong>{user}</strong> ({how})
          </li>
        ))}
      </ul>
    </Notice>
  );
}

/** The text of a page for a diff. It includes the page's settings, so that their changes show too. */
export function textOfPage({ name, type, public: isPublic, source }: PageFields): string {
  return `---\nname: ${name}\ntype: ${type}\npublic: ${String(isPublic)}\n---\n${source}`;
}
