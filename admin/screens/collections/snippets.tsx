import type { ReactNode } from 'react';
import { useWorkspace } from '../../shell/workspace.ts';
import { PAGE_SIZE } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { formatJson } from '../../ui/format.ts';
import { Snippet } from '../../ui/snippet.tsx';
import { useCollection } from './collection.ts';
import type { View } from './use-view.ts';

export function SnippetsDialog({
  view,
  columns,
  onClose,
}: {
  view: View;
  columns: string[];
  onClose: () => void;
}): ReactNode {
  const origin = useWorkspace().site.url ?? 'https://DOMAIN';
  const {
    matching: { collection, query, search },
    sort,
    skip,
  } = view;
  const isFullText = useCollection(collection)?.isSearched === true && search !== '';
  const isRanked = useParameters().get('sort') === null && isFullText;
  const hints = {
    ...(!isRanked && { $orderby: { [sort.field]: sort.direction } }),
    $max: PAGE_SIZE,
    ...(skip > 0 && { $skip: skip }),
    ...(search && { [isFullText ? '$search' : '$filter']: search }),
  };
  const hasQuery = Object.keys(query).length > 0;

  const curl = [
    `curl --get ${origin}/rest/${collection}`,
    '--header "x-apikey: $PAGEHOOK_KEY"',
    ...(hasQuery ? [`--data-urlencode ${quoted(`q=${JSON.stringify(query)}`)}`] : []),
    `--data-urlencode ${quoted(`h=${JSON.stringify(hints)}`)}`,
  ];
  const key = /^[a-z]\w*$/i.test(collection) ? collection : 'records';
  const field = columns.find((name) => /^[a-z]\w*$/i.test(name)) ?? '_id';
  // Two braces in a searched text would open a tag.
  const body = formatJson({ [key]: { collection, ...(hasQuery && { query }), hints } }).replaceAll(
    '{{',
    '{\\u007b',
  );
  const page = `{{#context}}\n${body}\n{{/context}}\n{{#each ${key}}}\n  <p>{{${field}}}</p>\n{{/each}}`;

  return (
    <Dialog title="Use this view in code" size="drawer" onClose={onClose}>
      <p className="muted">Both give the records that you are looking at, in the same order.</p>
      <Snippet title="In a page" text={page} />
      <Snippet title="Over REST" text={curl.join(' \\\n  ')} />
    </Dialog>
  );
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
