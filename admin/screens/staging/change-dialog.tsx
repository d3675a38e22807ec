import type { ReactNode } from 'react';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { Diff } from '../../editor/diff.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Comparison } from '../history/revision.tsx';

type Change = Output<'GET /sites/promotion'>['changes'][number];

const [BEFORE, AFTER] = ['Live now', 'After promoting'];

export function ChangeDialog({
  change: { path, keys },
  onClose,
}: {
  change: Change;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog title={path} size="wide" onClose={onClose}>
      {keys ? <KeyChanges keys={keys} /> : <FileVersions path={path} />}
    </Dialog>
  );
}

/** A merged file shows only the keys that change, since the rest of it stays as the live site has it. */
function KeyChanges({ keys }: { keys: NonNullable<Change['keys']> }): ReactNode {
  const textOf = (side: 'from' | 'to'): string =>
    keys
      .filter((change) => change[side] !== undefined)
      .map((change) => `${change.key.join('.')}: ${JSON.stringify(change[side], null, 2)}\n`)
      .join('');
  return <Diff before={[BEFORE, textOf('from')]} after={[AFTER, textOf('to')]} />;
}

function FileVersions({ path }: { path: string }): ReactNode {
  return (
    <Loaded query={useApi('GET /sites/promotion/file', { path }, { gcTime: 0 })}>
      {({ live, staging }) => (
        <Comparison
          path={path}
          sides={[
            [BEFORE, live],
            [AFTER, staging],
          ]}
        />
      )}
    </Loaded>
  );
}
