import type { ReactNode } from 'react';
import { urlOf } from '../../../../api/client.ts';
import { counted } from '../../../../ui/format.ts';
import { idsOf } from '../../label.ts';
import { lazyControl } from '../../record/controls/lazy-control.tsx';
import type { AdminFieldType, CellProps } from '../field-type.ts';
import { file } from './file.ts';

const MAX_THUMBNAILS = 3;

export const image: AdminFieldType = {
  ...file,
  label: 'Image',
  Control: lazyControl(async () => (await import('../../record/controls/files.tsx')).Images),
  Cell: Thumbnails,
  holdsImages: true,
  formControl: { input: 'type="file" accept="image/*"' },
};

function Thumbnails({ values }: CellProps): ReactNode {
  const ids = idsOf(values);
  return (
    <span className="row tight thumbnails" role="img" aria-label={counted(ids.length, 'image')}>
      {ids.slice(0, MAX_THUMBNAILS).map((id) => (
        <img key={id} src={urlOf('GET /media/bytes', { id, size: 't' })} alt="" loading="lazy" />
      ))}
    </span>
  );
}
