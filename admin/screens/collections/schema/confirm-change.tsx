import type { ReactNode } from 'react';
import { call, type Input, type Output } from '../../../api/client.ts';
import type { Ask } from '../../../ui/ask.tsx';
import { counted } from '../../../ui/format.ts';
import { Table } from '../../../ui/table.tsx';

type Preview = Output<'POST /collection/preview'>;

/** Shows what saving a definition would do to the stored records, if anything, and returns whether to go on. */
export async function confirmChange(ask: Ask, change: Input<'POST /collection/preview'>): Promise<boolean> {
  const { oldNames, converted, unconvertible } = await call('POST /collection/preview', change);
  if (unconvertible.length > 0) {
    const body = <Unconvertible fields={unconvertible} />;
    await ask({ title: 'Some values will not convert', body, confirm: 'Keep editing', cancel: 'Close' });
    return false;
  }
  if (oldNames.length === 0 && converted === 0) return true;
  const body = (
    <div className="stack">
      {oldNames.map((oldName) => (
        <OldName key={`${oldName.kind} ${oldName.to}`} {...oldName} />
      ))}
      {converted > 0 && <p>Values in {counted(converted, 'record')} will be converted to the new type.</p>}
    </div>
  );
  const isRename = oldNames.length > 0;
  const title = isRename ? 'Rename, and move the data?' : 'Convert the values?';
  return (await ask({ title, body, confirm: isRename ? 'Rename' : 'Convert' })) !== undefined;
}

function OldName({ kind, from, to, mentions }: Preview['oldNames'][number]): ReactNode {
  return (
    <>
      <p>
        The {kind} <code>{from}</code> becomes <code>{to}</code>, in records, drafts, history and the trash.{' '}
        {mentions.length === 0
          ? 'No page or hook mentions the old name.'
          : 'These pages and hooks mention the old name. Change them yourself where they mean it.'}
      </p>
      {mentions.length > 0 && (
        <Table label={`Mentions of ${from}`} headings={['File', 'Lines']}>
          {mentions.map(({ path, lines }) => (
            <tr key={path}>
              <td>
                <code>{path}</code>
              </td>
              <td>{lines.join(', ')}</td>
            </tr>
          ))}
        </Table>
      )}
    </>
  );
}

function Unconvertible({ fields }: { fields: Preview['unconvertible'] }): ReactNode {
  return fields.map(({ field, count, examples }, index) => (
    <div key={index} className="stack">
      <p>
        The new type of <code>{field}</code> cannot take {counted(count, 'value')}. Change or clear{' '}
        {count === 1 ? 'it' : 'them'}, and save again.
      </p>
      <Table label={`Values of ${field}`} headings={['Value', 'Problem', 'Record']}>
        {examples.map(({ id, value, reason }, row) => (
          <tr key={row}>
            <td>{value ?? 'Hidden'}</td>
            <td>{reason}</td>
            <td>
              <code>{id}</code>
            </td>
          </tr>
        ))}
      </Table>
    </div>
  ));
}
