import { Image } from 'lucide-react';
import { useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { useAction, useApi } from '../../../../api/hooks.ts';
import { Button } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { FileButton } from '../../../../ui/file-button.tsx';
import { Loaded } from '../../../../ui/states.tsx';
import { FileChip } from '../../../media/file-chip.tsx';
import { Tiles } from '../../../media/tiles.tsx';
import { upload } from '../../../media/upload.ts';
import { idsOf } from '../../label.ts';
import type { ControlProps } from './control.ts';
import { Picker } from './picker.tsx';

/** The files of an image or file field: uploaded, or chosen from the media. */
export function Files({
  label,
  field,
  value,
  error,
  onChange,
  isPrivate,
  accept,
}: ControlProps & { accept?: string }): ReactNode {
  const { many = true } = field;
  const [isChoosing, setIsChoosing] = useState(false);
  const ids = idsOf(value);
  const add = (added: string[]): void => onChange(many ? [...new Set([...ids, ...added])] : added.slice(-1));

  // An upload ends in a later render, and must not undo what was typed meanwhile.
  const latestAdd = useRef(add);
  useLayoutEffect(() => void (latestAdd.current = add));
  const uploading = useAction(
    async (files: File[]) => {
      const added: string[] = [];
      for (const file of files) {
        added.push((await upload(file, isPrivate))._id);
        latestAdd.current(added);
      }
    },
    { showsError: true },
  );

  function choose(id: string): void {
    add([id]);
    setIsChoosing(false);
  }

  return (
    <FieldGroup label={label} error={uploading.error?.message ?? error}>
      <ul className="chips">
        {ids.map((id) => (
          <FileChip key={id} id={id} onRemove={() => onChange(ids.filter((other) => other !== id))} />
        ))}
      </ul>
      <div className="row">
        <FileButton accept={accept} multiple={many} isBusy={uploading.isBusy} onFiles={uploading.run}>
          Upload
        </FileButton>
        <Button icon={Image} onClick={() => setIsChoosing(true)}>
          Choose from media
        </Button>
      </div>
      {isChoosing && (
        <Picker title="Choose from media" size="wide" onClose={() => setIsChoosing(false)}>
          {(search) => <Choices search={search} onChoose={choose} />}
        </Picker>
      )}
    </FieldGroup>
  );
}

function Choices({ search, onChoose }: { search: string; onChoose: (id: string) => void }): ReactNode {
  return (
    <Loaded query={useApi('GET /media', { search }, { keepsPreviousData: true })}>
      {({ records }) =>
        records.length > 0 ? (
          <Tiles files={records} onOpen={onChoose} />
        ) : (
          <p className="muted">No file was found.</p>
        )
      }
    </Loaded>
  );
}
