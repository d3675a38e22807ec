import { useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { useAction, useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { SearchField } from '../../ui/fields.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import type { MediaFile } from './addresses.ts';
import { Tiles } from './tiles.tsx';
import { upload } from './upload.ts';

interface Props {
  imagesOnly: boolean;
  /** Private files are offered and uploaded only for a record that visitors never see. */
  isPrivate: boolean | undefined;
  onChoose: (file: MediaFile) => void;
  onClose: () => void;
}

const PAGE_SIZE = 30;

/** Chooses a file from the media library, or uploads one. It is rendered outside the form that opened it. */
export function MediaPicker({ imagesOnly, isPrivate, onChoose, onClose }: Props): ReactNode {
  const [search, setSearch] = useState('');
  const [skip, setSkip] = useState(0);
  const only = { images: imagesOnly, public: !isPrivate };
  const media = useApi(
    'GET /media',
    { search: useDebounced(search), only, skip, max: PAGE_SIZE },
    { keepsPreviousData: true },
  );
  function choose(file: MediaFile): void {
    onClose();
    onChoose(file);
  }
  const uploading = useAction(async ([file]: File[]) => file && choose(await upload(file, isPrivate)), {
    showsError: true,
  });

  const hasOlder = skip + PAGE_SIZE < (media.data?.total ?? 0);
  const footer = (skip > 0 || hasOlder) && (
    <>
      <Button disabled={skip === 0} onClick={() => setSkip(skip - PAGE_SIZE)}>
        Newer
      </Button>
      <Button disabled={!hasOlder} onClick={() => setSkip(skip + PAGE_SIZE)}>
        Older
      </Button>
    </>
  );
  return createPortal(
    <Dialog
      title={imagesOnly ? 'Choose an image' : 'Choose a file'}
      size="wide"
      onClose={onClose}
      footer={footer}
    >
      <div className="row">
        <div className="grow">
          <SearchField
            label="Search files"
            value={search}
            onChange={(text) => {
              setSearch(text);
              setSkip(0);
            }}
          />
        </div>
        <FileButton
          accept={imagesOnly ? 'image/*' : undefined}
          isBusy={uploading.isBusy}
          onFiles={uploading.run}
        >
          Upload
        </FileButton>
      </div>
      <ErrorNotice error={uploading.error} />
      <Loaded query={media}>
        {({ records }) =>
          records.length > 0 ? (
            <Tiles files={records} onOpen={choose} />
          ) : (
            <p className="muted">No file was found.</p>
          )
        }
      </Loaded>
    </Dialog>,
    document.body,
  );
}
