import type { ReactNode } from 'react';
import { Checkbox } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';

interface Props {
  keepsLocation: boolean;
  onChange: (keepsLocation: boolean) => void;
}

export function PhotosCard({ keepsLocation, onChange }: Props): ReactNode {
  return (
    <Card
      title="Photos"
      about="Phones record where each photo was taken. That position is removed on upload, since anyone can download the file."
    >
      <Checkbox label="Keep the GPS position in uploaded photos" value={keepsLocation} onChange={onChange} />
    </Card>
  );
}
