import { CircleAlert, CornerUpRight, File, Lock, Signpost } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RecordPage } from '../../../../server/admin-api/routes/previews.ts';
import { Button } from '../../../ui/button.tsx';
import { Empty } from '../../../ui/states.tsx';

interface Props {
  page: Exclude<RecordPage, { kind: 'page' }>;
  onFollow: (link: string) => void;
}

const EXPLANATIONS = {
  missing: {
    icon: Signpost,
    title: 'The site has no page here',
    text: 'A page may appear only once a date has come or a box is ticked. You can still save your work.',
  },
  protected: { icon: Lock, title: 'This page asks for a login', text: 'It cannot be previewed here.' },
  file: { icon: File, title: 'This is a file, not a web page', text: 'It cannot be previewed here.' },
  failed: {
    icon: CircleAlert,
    title: 'This page cannot be shown yet',
    text: "It may need a field that is still empty. If not, the site's developer will find the cause in its log.",
  },
};

/** Says why there is nothing to preview at an address. */
export function NoPage({ page, onFollow }: Props): ReactNode {
  if (page.kind === 'redirect') {
    const isOnSite = !URL.canParse(page.to);
    return (
      <Empty
        icon={CornerUpRight}
        title="This page sends visitors elsewhere"
        action={isOnSite && <Button onClick={() => onFollow(page.to)}>Go there</Button>}
      >
        {page.to}
      </Empty>
    );
  }
  const { icon, title, text } = EXPLANATIONS[page.kind];
  return (
    <Empty icon={icon} title={title}>
      {text}
    </Empty>
  );
}
