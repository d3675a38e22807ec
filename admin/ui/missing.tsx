import { FileQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import { Screen } from './layout.tsx';
import { Empty } from './states.tsx';

/** The not-found screen for a URL that names a missing item. */
export function Missing({ noun, name, back }: { noun: string; name: string; back: string }): ReactNode {
  return (
    <Screen title={name} back={back}>
      <Empty icon={FileQuestion} title={`There is no such ${noun}`}>
        It may have been renamed or deleted.
      </Empty>
    </Screen>
  );
}
