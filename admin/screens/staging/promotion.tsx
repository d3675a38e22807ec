import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Badge, ErrorNotice, Notice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { ChangeDialog } from './change-dialog.tsx';

type Preview = Output<'GET /sites/promotion'>;

const ACTIONS = { add: 'Added', update: 'Changed', remove: 'Removed' };

export function PromotionCard(): ReactNode {
  const [force, setForce] = useState(false);
  const ask = useAsk();
  // The preview is not cached, since what it shows is what gets applied.
  const preview = useApi('GET /sites/promotion', { force }, { keepsPreviousData: true, gcTime: 0 });
  const promote = useAction(
    async ({ site, changes, fingerprint }: Preview) => {
      const isConfirmed = await ask({
        title: `Promote ${changes.length === 1 ? 'this change' : `these ${changes.length} changes`} to ${site}?`,
        body: "Visitors see the result at once. The versions that are replaced stay in the live site's history.",
        confirm: 'Promote',
        isDangerous: force,
      });
      if (!isConfirmed) return;
      await call('POST /sites/promotion', { force, fingerprint });
      setForce(false);
      return `Promoted to ${site}`;
    },
    { showsError: true },
  );

  return (
    <Card
      title="Changes to promote"
      about="Pages, hooks, static files, schemas, texts, redirects and settings. The live site keeps its records, media, domains, secrets and limits."
    >
      <Loaded query={preview}>
        {(shown) => {
          const { changes, conflicts, kept, warnings, problem } = shown;
          const isRefused = problem !== null || (conflicts.length > 0 && !force);
          return (
            <>
              {changes.length > 0 ? (
                <Changes preview={shown} />
              ) : (
                <p>The live site has every change that was made here.</p>
              )}
              {kept.length > 0 && (
                <p className="note">The live site keeps its own changes to {kept.join(', ')}.</p>
              )}
              {[...conflicts.map(({ description }) => `${description}.`), ...warnings].map((text) => (
                <Notice key={text} tone="warn">
                  {text}
                </Notice>
              ))}
              {problem !== null && <Notice tone="danger">{problem}</Notice>}
              <ErrorNotice error={promote.error} />
              {(isRefused || force) && (
                <Checkbox
                  label="Where the two sites conflict, take staging's version"
                  value={force}
                  onChange={setForce}
                />
              )}
              {changes.length > 0 && (
                <div className="row">
                  <Button
                    variant="primary"
                    disabled={isRefused}
                    isBusy={promote.isBusy}
                    onClick={() => promote.run(shown)}
                  >
                    Promote to the live site
                  </Button>
                </div>
              )}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

function Changes({ preview: { changes, conflicts } }: { preview: Preview }): ReactNode {
  const [openPath, setOpenPath] = useState<string>();
  const open = changes.find(({ path }) => path === openPath);
  return (
    <>
      <Table label="Changes" headings={['File', 'Change', '']}>
        {changes.map(({ path, action }) => (
          <tr key={path}>
            <td>{path}</td>
            <td>
              {conflicts.some((conflict) => conflict.path === path) ? (
                <Badge tone="danger">Conflict</Badge>
              ) : (
                <Badge>{ACTIONS[action]}</Badge>
              )}
            </td>
            <td className="actions">
              <Button aria-label={`Compare ${path}`} onClick={() => setOpenPath(path)}>
                Compare
              </Button>
            </td>
          </tr>
        ))}
      </Table>
      {open && <ChangeDialog change={open} onClose={() => setOpenPath(undefined)} />}
    </>
  );
}
