import type { ReactNode } from 'react';
import { ApiError, call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { Button } from '../../ui/button.tsx';
import { formatMs } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';
import { usePlace, type Collection } from './collection.ts';
import type { View } from './use-view.ts';

const SLOW_MS = 400;

/**
 * Offers an index for a view that scanned a large collection. An index slows every write, so it is not created
 * automatically.
 */
export function IndexOffer({ collection, view }: { collection: Collection; view: View }): ReactNode {
  const { name, fields, isForm } = collection;
  const { canDefine } = usePlace();
  const { ms = 0 } = view.records.isPlaceholderData ? {} : (view.records.data ?? {});
  const hasTimedOut = view.records.error instanceof ApiError && view.records.error.status === 504;
  const isSlow = canDefine && (hasTimedOut || ms >= SLOW_MS) && view.matching.search === '';
  const indexes = useApi('GET /collection/indexes', { name }, { enabled: isSlow }).data?.indexes;
  const field = [...Object.keys(view.matching.query), view.sort.field]
    // Declaring a field would change what a form takes.
    .filter((used) => Object.hasOwn(fields, used) || (!isForm && /^[^$_][^.]*$/.test(used)))
    .find((used) => indexes?.every(({ fields: [first] }) => first !== used && first !== `-${used}`));

  const add = useAction(async (indexed: string) => {
    const { definition = {}, version = '' } = (await call('GET /collection', { name })) ?? {};
    const changed = { ...definition.fields, [indexed]: { ...definition.fields?.[indexed], index: true } };
    await call('PUT /collection', { name, version, definition: { ...definition, fields: changed } });
    return 'Index added';
  });

  if (!isSlow || field === undefined) return null;
  const button = (
    <Button isBusy={add.isBusy} onClick={() => add.run(field)}>
      Add the index
    </Button>
  );
  return (
    <Notice tone="accent" action={button}>
      This view took {hasTimedOut ? 'too long' : formatMs(ms)}, and <code>{field}</code> has no index.
    </Notice>
  );
}
