import { useInfiniteQuery, useMutation, useQueryClient } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { call, type Input } from '../../api/client.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, LinkButton } from '../../ui/button.tsx';
import { Screen, Sheet } from '../../ui/layout.tsx';
import { SortableList } from '../../ui/sortable-list.tsx';
import { Loaded } from '../../ui/states.tsx';
import { useToast } from '../../ui/toast.tsx';
import type { Collection } from './collection.ts';
import { titleOf } from './label.ts';
import { RecordThumbnail } from './record-thumbnail.tsx';
import { rowsOf, type Row } from './use-view.ts';

const BATCH = 200;

/** Puts a sortable collection in order. Each move is saved at once. */
export function Reorder({
  collection,
  query,
}: {
  collection: Collection;
  query: Input<'GET /records'>['query'];
}): ReactNode {
  const { name, label, hasDrafts } = collection;
  const [client, toast, parameters] = [useQueryClient(), useToast(), useParameters()];
  const stored = useInfiniteQuery({
    queryKey: ['order', name, query],
    queryFn: ({ pageParam: skip }) => call('GET /records', { collection: name, query, skip, max: BATCH }),
    initialPageParam: 0,
    getNextPageParam: ({ hasMore }, pages) => (hasMore ? pages.length * BATCH : undefined),
  });

  // The list shows the new order until the server has caught up with the last move.
  const [unsaved, setUnsaved] = useState<Row[]>();
  const move = useMutation({
    scope: { id: `order/${name}` },
    mutationFn: ({ input }: { input: Input<'POST /record/move'>; rows: Row[] }) =>
      call('POST /record/move', input),
    onError: ({ message }) => toast(`The order was not saved. ${message}`, 'danger'),
    async onSettled(_result, _error, { rows }) {
      await client.invalidateQueries();
      setUnsaved((shown) => (shown === rows ? undefined : shown));
    },
  });

  function reorder(rows: Row[], { from, to }: { from: number; to: number }): void {
    const idAt = (index: number): string => rows[index]?.record._id ?? '';
    const place = to < from ? { before: idAt(to + 1) } : { after: idAt(to - 1) };
    setUnsaved(rows);
    move.mutate({ input: { collection: name, id: idAt(to), ...place }, rows });
  }

  const done = (
    <LinkButton variant="primary" href={parameters.hrefWith({ reorder: null })}>
      Done
    </LinkButton>
  );
  const status = (
    <span className="note" role="status">
      {move.isPending ? 'Saving…' : move.isSuccess && 'Order saved'}
    </span>
  );
  return (
    <Screen title={label} status={status} actions={done}>
      <Sheet>
        <p className="muted">
          Drag a row by its handle, or use its arrows. The site shows the new order at once.
          {hasDrafts && ' A draft is listed here once it is published.'}
        </p>
        <Loaded query={stored}>
          {({ pages }) => (
            <SortableList
              label={`Order of ${label}`}
              className="card rows"
              items={unsaved ?? pages.flatMap(rowsOf)}
              keyOf={({ record }) => record._id}
              nameOf={({ record }) => titleOf(collection, record)}
              onReorder={reorder}
            >
              {({ record }, { handle, moveButtons }) => (
                <>
                  {handle}
                  <span className="record-title grow">
                    <RecordThumbnail collection={collection} record={record} />
                    <span>{titleOf(collection, record)}</span>
                  </span>
                  {moveButtons}
                </>
              )}
            </SortableList>
          )}
        </Loaded>
        {stored.hasNextPage && (
          <Button isBusy={stored.isFetchingNextPage} onClick={() => void stored.fetchNextPage()}>
            Show more
          </Button>
        )}
      </Sheet>
    </Screen>
  );
}
