import { Slug } from '../../record/controls/slug.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const slug: AdminFieldType = {
  label: 'Slug',
  settings: ['from', 'pattern'],
  Control: Slug,
  measures: 'text',
  isTopLevelOnly: true,
};
