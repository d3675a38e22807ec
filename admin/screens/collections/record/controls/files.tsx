import { useQueries } from '@tanstack/react-query';
import { Image, X } from 'lucide-react';
import { useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { call } from '../../../../api/client.ts';
import { useAction } from '../../../../api/hooks.ts';
import { Button, IconButton } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { Checkbox } from '../../../../ui/fields.tsx';
import { DropZone, FileButton } from '../../../../ui/file-button.tsx';
import { formatBytes } from '../../../../ui/format.ts';
import { SortableList } from '../../../../ui/sortable-list.tsx';
import { isImage, type MediaFile } from '../../../media/addresses.ts';
import { MediaDrawer } from '../../../media/media-drawer.tsx';
import { MediaPicker } from '../../../media/media-picker.tsx';
import { Thumbnail } from '../../../media/thumbnail.tsx';
import { isImageUpload, upload } from '../../../media/upload.ts';
import { idsOf } from '../../label.ts';
import type { ControlProps } from './control.ts';

export function Images(props: ControlProps): ReactNode {
  return <Files {...props} imagesOnly />;
}

/** The files of an image or file field: uploaded, dropped, or chosen from the media. */
export function Files(props: ControlProps & { imagesOnly?: boolean }): ReactNode {
  const { label, field, value, error, hint, onChange, isPrivate, imagesOnly = false } = props;
  const [isChoosing, setIsChoosing] = useState(false);
  const [openId, setOpenId] = useState<string>();
  const ids = [...new Set(idsOf(value))];
  const files = useFiles(ids);
  const nameOf = (id: string): string =>
    files.get(id) === null ? 'Deleted file' : (files.get(id)?.origname ?? 'file');

  // A field that does not say how many it takes may be a gallery or a single picture, so both actions are offered.
  const takesMany = field.many !== false;
  const offersReplace = ids.length === 1 && (!takesMany || (imagesOnly && field.many === undefined));
  const [keepsOthers, setKeepsOthers] = useState(false);
  const replaces = !takesMany || (offersReplace && !keepsOthers);
  function put(added: string[], isReplacing: boolean): void {
    onChange(isReplacing ? added : [...new Set([...ids, ...added])]);
    setKeepsOthers(false);
  }

  // An upload ends in a later render, and must not undo what was typed meanwhile.
  const latestPut = useRef(put);
  useLayoutEffect(() => void (latestPut.current = put));
  const uploading = useAction(
    async (chosen: File[]) => {
      const refused = imagesOnly && chosen.find((file) => !isImageUpload(file));
      if (refused) throw new Error(`${refused.name} is not an image.`);
      if (!takesMany && chosen.length > 1) throw new Error('Choose just one file.');
      const added: string[] = [];
      for (const file of chosen) {
        added.push((await upload(file, isPrivate))._id);
        latestPut.current([...added], replaces);
      }
    },
    { showsError: true },
  );

  const isReplacing = offersReplace && replaces;
  return (
    <FieldGroup label={label} hint={hint} error={uploading.error?.message ?? error}>
      <DropZone onFiles={uploading.run}>
        <SortableList
          label={label}
          className="chips"
          itemClassName="chip file"
          items={ids}
          keyOf={String}
          nameOf={nameOf}
          onReorder={(reordered) => onChange(reordered)}
        >
          {(id, { handle, moveButtons }) => (
            <>
              {handle}
              <FileSummary file={files.get(id)} onOpen={() => setOpenId(id)} />
              {moveButtons}
              <IconButton
                label={`Remove ${nameOf(id)}`}
                icon={X}
                onClick={() => onChange(ids.filter((other) => other !== id))}
              />
            </>
          )}
        </SortableList>
        <div className="row">
          <FileButton
            accept={imagesOnly ? 'image/*' : undefined}
            multiple={takesMany}
            isBusy={uploading.isBusy}
            onFiles={uploading.run}
          >
            {isReplacing ? 'Upload a replacement' : 'Upload'}
          </FileButton>
          <Button icon={Image} onClick={() => setIsChoosing(true)}>
            {isReplacing ? 'Replace from media' : 'Choose from media'}
          </Button>
          {offersReplace && takesMany && (
            <Checkbox label="Keep this image, and add more" value={keepsOthers} onChange={setKeepsOthers} />
          )}
        </div>
      </DropZone>
      {isChoosing && (
        <MediaPicker
          {...{ imagesOnly, isPrivate }}
          onChoose={({ _id }) => latestPut.current([_id], replaces)}
          onClose={() => setIsChoosing(false)}
        />
      )}
      {openId !== undefined &&
        createPortal(<MediaDrawer id={openId} onClose={() => setOpenId(undefined)} />, document.body)}
    </FieldGroup>
  );
}

/** A file is undefined while it loads, and null if it has been deleted. */
function useFiles(ids: string[]): Map<string, MediaFile | null | undefined> {
  const results = useQueries({
    queries: ids.map((id) => ({
      queryKey: ['GET /media/file', { id }],
      queryFn: () => call('GET /media/file', { id }),
    })),
  });
  return new Map(ids.map((id, index) => [id, results[index]?.data]));
}

function FileSummary({
  file,
  onOpen,
}: {
  file: MediaFile | null | undefined;
  onOpen: () => void;
}): ReactNode {
  if (!file) return <span className="grow muted">{file === null && 'Deleted file'}</span>;
  return (
    <button type="button" className="grow summary" title="Edit the file's details" onClick={onOpen}>
      <Thumbnail file={file} size="t" />
      <span className="grow">
        <span className="clipped">{file.origname}</span>
        <span className="clipped note">
          {isImage(file) ? (file.alt ?? 'Add alt text') : formatBytes(file.size)}
        </span>
      </span>
    </button>
  );
}
