import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const slug: AdminFieldType = { ...text, label: 'Slug', settings: [] };
