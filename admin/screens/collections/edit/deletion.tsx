// What every delete of records shares: saying first what uses them, and Undo.
import type { ReactNode } from 'react';
import { call, type Output } from '../../../api/client.ts';
import type { Ask } from '../../../ui/ask.tsx';
import { counted, formatCount } from '../../../ui/format.ts';
import { useCollection } from '../collection.ts';
import { fieldLabelOf, titleOf } from '../label.ts';

type Use = Output<'POST /records/uses'>[number];

interface Deletion {
  collection: string;
  ids: string[];
  title: string;
  /** The label of the confirmation button. */
  confirm?: string;
  note?: string;
}

/** Says what uses the records, and asks whether to delete them. It is false if a lookup forbids that. */
export async function confirmDeletion(
  ask: Ask,
  { collection, ids, title, confirm = 'Delete', note }: Deletion,
): Promise<boolean> {
  const uses = await call('POST /records/uses', { collection, ids });
  const usage = <UseList uses={uses} />;
  if (uses.some(({ onDelete }) => onDelete === 'restrict')) {
    await ask({ title: 'This cannot be deleted yet', body: usage, confirm: 'OK' });
    return false;
  }
  const body = (
    <>
      {usage}
      {note && <p>{note}</p>}
      <p>What you delete goes to the trash, from which you can bring it back.</p>
    </>
  );
  return (await ask({ title, body, confirm, isDangerous: true })) !== undefined;
}

/** Says what uses the record, and asks whether to take it off the site. */
export async function confirmUnpublishing(ask: Ask, collection: string, id: string): Promise<boolean> {
  const uses = await call('POST /records/uses', { collection, ids: [id] });
  // Unpublishing leaves children alone, and follows no `onDelete` rule.
  const lookups = uses.filter(({ kind }) => kind !== 'child').map((use) => ({ ...use, onDelete: null }));
  const body = (
    <>
      <UseList uses={lookups} />
      <p>Visitors will no longer see it. It stays here as a draft, which you can publish again.</p>
    </>
  );
  return (await ask({ title: 'Take this off the site?', body, confirm: 'Unpublish' })) !== undefined;
}

function UseList({ uses }: { uses: Use[] }): ReactNode {
  if (uses.length === 0) return null;
  return (
    <>
      <p>This is used in other places:</p>
      <ul className="usage">
        {uses.map((use, index) => (
          <UseItem key={index} use={use} />
        ))}
      </ul>
    </>
  );
}

const OUTCOMES = {
  restrict: 'Take it out of these first.',
  cascade: 'These will be deleted too.',
  unset: 'It will be taken out of these.',
  none: 'These will no longer show it.',
};

function UseItem({
  use: { collection: name, field, kind, onDelete, count, records },
}: {
  use: Use;
}): ReactNode {
  const collection = useCollection(name);
  const titles = collection ? records.map((record) => titleOf(collection, record)) : [];
  const more = count - titles.length;
  return (
    <li>
      {collection ? titles.join(', ') : counted(count, 'item')}
      {collection && more > 0 && ` and ${formatCount(more)} more`}
      <p className={onDelete === 'restrict' || onDelete === 'cascade' ? 'note error' : 'note'}>
        {collection && `${collection.label}${kind === 'draft' ? ' (drafts)' : ''}`}
        {collection &&
          (kind === 'child' ? '. ' : `: ${fieldLabelOf(collection, field.split('.')[0] ?? '')}. `)}
        {OUTCOMES[onDelete ?? 'none']}
      </p>
    </li>
  );
}

/** `crypto.randomUUID` is missing where the admin is served over plain HTTP. */
export function newUndoKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/** Brings back all that was deleted with this key, and returns the text of a toast. It fails if any stays deleted. */
export async function undoDelete(collection: string, undoKey: string): Promise<string> {
  let restored = 0;
  const reasons: string[] = [];
  let after: string | undefined;
  do {
    const batch = await call('POST /trash/undo', { collection, undoKey, after });
    restored += batch.restored;
    reasons.push(...batch.failed.map(({ message }) => message));
    after = batch.next ?? undefined;
  } while (after !== undefined);
  if (reasons.length > 0)
    throw new Error(`${counted(reasons.length, 'item')} stayed in the trash. ${reasons[0] ?? ''}`);
  if (restored === 0) throw new Error('This is no longer in the trash.');
  return restored === 1 ? 'Restored' : `Restored ${counted(restored, 'item')}`;
}
