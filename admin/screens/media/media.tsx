import { Image, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAction, useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SearchField } from '../../ui/fields.tsx';
import { DropZone, FileButton } from '../../ui/file-button.tsx';
import { counted } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { MediaDrawer } from './media-drawer.tsx';
import { Tiles } from './tiles.tsx';
import { upload } from './upload.ts';

export function Media(): ReactNode {
  const parameters = useParameters();
  const search = parameters.get('search') ?? '';
  const media = useApi(
    'GET /media',
    { search: useDebounced(search), ...usePage() },
    { keepsPreviousData: true },
  );
  const openId = parameters.get('file');
  const add = useAction(async (files: File[]) => {
    for (const file of files) await upload(file);
    return `Uploaded ${counted(files.length, 'file')}`;
  });
  const button = (
    <FileButton variant="primary" multiple isBusy={add.isBusy} onFiles={add.run}>
      Upload
    </FileButton>
  );

  return (
    <Screen title="Media" actions={button}>
      <div className="toolbar">
        <SearchField
          label="Search files"
          value={search}
          onChange={(text) => parameters.set({ search: text || null, page: null })}
        />
        <Pager shown={media.data?.records.length} total={media.data?.total} />
      </div>
      <DropZone onFiles={add.run}>
        <Loaded query={media}>
          {({ records }) =>
            records.length > 0 ? (
              <div className="scrolls padded">
                <Tiles files={records} onOpen={({ _id }) => parameters.go({ file: _id })} />
              </div>
            ) : search ? (
              <Empty icon={SearchX} title="No file matches" />
            ) : (
              <Empty icon={Image} title="No media yet">
                Drop images and other files here, or choose Upload.
              </Empty>
            )
          }
        </Loaded>
      </DropZone>
      {openId !== null && <MediaDrawer id={openId} onClose={() => parameters.set({ file: null })} />}
    </Screen>
  );
}
