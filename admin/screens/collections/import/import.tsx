import { FileUp } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useIsDeveloper } from '../../../shell/workspace.ts';
import { DropZone, FileButton } from '../../../ui/file-button.tsx';
import { Screen } from '../../../ui/layout.tsx';
import { Empty } from '../../../ui/states.tsx';
import type { Collection } from '../collection.ts';
import { Review } from './review.tsx';

export function Import({ collection, tabs }: { collection: Collection; tabs: ReactNode }): ReactNode {
  const [file, setFile] = useState<File>();
  const isDeveloper = useIsDeveloper();
  const choose = ([first]: File[]): void => setFile(first);
  const button = (
    <FileButton variant="primary" onFiles={choose}>
      Choose a file
    </FileButton>
  );
  return (
    <Screen title={collection.label} back={isDeveloper ? '/collections' : undefined}>
      {tabs}
      {file ? (
        <Review collection={collection} file={file} onLeave={() => setFile(undefined)} />
      ) : (
        <DropZone onFiles={choose}>
          <Empty icon={FileUp} title="Drop a file to import" action={button}>
            {isDeveloper ? 'CSV, TSV, Excel, JSON or JSON Lines' : 'A spreadsheet, saved as Excel or CSV'}.
            You see what it would do before anything is written.
          </Empty>
        </DropZone>
      )}
    </Screen>
  );
}
