import type { FieldType } from '../field-type.ts';
import { file } from './file.ts';

export const image: FieldType = {
  ...file,
  checkUpload: (mediaType) => (mediaType.startsWith('image/') ? undefined : 'Must be an image'),
};
