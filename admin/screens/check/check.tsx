import { CircleCheck, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Finding } from '../../../server/check/finding.ts';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { href } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { Screen, Sheet } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { recordHref } from '../collections/edit/address.ts';
import './check.css';

type Report = Output<'GET /check'>;

export function Check(): ReactNode {
  const query = useApi('GET /check', undefined, { gcTime: 0 });
  const again = (
    <Button icon={RefreshCw} isBusy={query.isFetching} onClick={() => void query.refetch()}>
      Check again
    </Button>
  );
  return (
    <Screen title="Check" actions={again}>
      <Loaded query={query}>{(report) => <Findings report={report} />}</Loaded>
    </Screen>
  );
}

function Findings({ report }: { report: Report }): ReactNode {
  const { findings, mistakes, advice, rendered, incomplete, pages } = report;
  const mistakesFirst = findings.toSorted((a, b) => b.severity.localeCompare(a.severity));
  return (
    <Sheet isWide>
      {incomplete.map((sentence) => (
        <Notice key={sentence} tone="accent">
          {sentence}
        </Notice>
      ))}
      <p className="note">
        Mistakes: {mistakes}. Advice: {advice}. Pages rendered: {rendered}.
      </p>
      {findings.length === 0 ? (
        <Empty icon={CircleCheck} title="Nothing to correct">
          The check found no unknown name, broken link or missing file.
        </Empty>
      ) : (
        <ul className="card findings" aria-label="Findings">
          {mistakesFirst.map((finding, index) => {
            const { label, to } = destinationOf(finding, pages);
            const isMistake = finding.severity === 'mistake';
            return (
              <li key={index}>
                <div className="row">
                  <Badge tone={isMistake ? 'danger' : 'warn'}>{isMistake ? 'Mistake' : 'Advice'}</Badge>
                  {to ? <Link href={to}>{label}</Link> : <span>{label}</span>}
                  <code className="muted">{finding.rule}</code>
                </div>
                <p>{finding.message}</p>
              </li>
            );
          })}
        </ul>
      )}
    </Sheet>
  );
}

/** Where a finding is corrected. A page's lines count as in its editor, which shows no front matter. */
function destinationOf(
  { file, line, record }: Finding,
  pages: Report['pages'],
): { label: string; to?: string } {
  if (record)
    return {
      label: `A record of ${record.collection}`,
      to: recordHref(record.collection, record.id),
    };
  const page = pages.find((each) => each.file === file);
  const shown = line === undefined ? null : String(Math.max(1, line - (page?.hiddenLines ?? 0)));
  const label = shown === null ? file : `${file}, line ${shown}`;
  const [, folder, path = ''] = /^([^/]+)\/(.*)$/.exec(file) ?? [];
  if (page) return { label, to: href('/pages', { name: page.name, line: shown }) };
  if (folder === 'hooks') return { label, to: href('/hooks', { path, line: shown }) };
  if (folder === 'public') return { label, to: href('/files', { path }) };
  if (folder === 'collections')
    return { label: file, to: `/collections/${path.replace(/\.json$/, '')}/schema` };
  return { label };
}
