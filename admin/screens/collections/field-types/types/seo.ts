import { lazyControl } from '../../record/controls/lazy-control.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const seo: AdminFieldType = {
  label: 'Search engines (SEO)',
  settings: [],
  Control: lazyControl(async () => (await import('../../record/controls/seo.tsx')).Seo),
  Cell: () => 'Filled in',
  nests: 'fields',
  hasFixedFields: true,
  isTopLevelOnly: true,
};
