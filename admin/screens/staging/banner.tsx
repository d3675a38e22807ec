import { FlaskConical } from 'lucide-react';
import type { ReactNode } from 'react';
import { switchTo, useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import './banner.css';

/** Stands above every screen of a staging copy, so that nobody edits it believing that it is the live site. */
export function StagingBanner(): ReactNode {
  const { site, sites } = useWorkspace();
  if (site.stagingOf === undefined) return null;
  const live = sites.find(({ id }) => id === site.stagingOf);
  return (
    <div className="staging-banner" role="note" aria-label="Staging site">
      <FlaskConical />
      <p className="grow">
        <strong>Staging copy{live && ` of ${live.name}`}.</strong> Visitors do not see what you change here.
      </p>
      {live && <Button onClick={() => switchTo(live)}>Go to the live site</Button>}
    </div>
  );
}
