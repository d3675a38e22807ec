import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { Field, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { counted } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';

export function UploadDialog({ taken, onClose }: { taken: string[]; onClose: () => void }): ReactNode {
  const [files, setFiles] = useState<File[]>([]);
  const [folder, setFolder] = useState('');
  const pathOf = ({ name }: File): string => [...folder.split('/').filter(Boolean), name].join('/');
  const replaced = files.map(pathOf).filter((path) => taken.includes(path));

  async function upload(): Promise<string> {
    for (const file of files) {
      await call('PUT /file/bytes', { path: pathOf(file) }, { file }).catch((error: unknown) => {
        throw new Error(`${file.name}: ${(error as Error).message}`);
      });
    }
    return `Uploaded ${counted(files.length, 'file')}`;
  }

  return (
    <FormDialog
      title="Upload static files"
      submit={replaced.length > 0 ? 'Upload and replace' : 'Upload'}
      onSubmit={upload}
      onClose={onClose}
    >
      <Field label="Files">
        {(attributes) => (
          <input
            {...attributes}
            type="file"
            multiple
            required
            onChange={({ target }) => setFiles([...(target.files ?? [])])}
          />
        )}
      </Field>
      <TextField
        label="Folder"
        hint="Leave it empty for the root of the site."
        placeholder="images"
        value={folder}
        onChange={setFolder}
      />
      {replaced.length > 0 && <Notice tone="warn">This replaces {replaced.join(', ')}.</Notice>}
    </FormDialog>
  );
}
