import type { AdminFieldType } from '../field-type.ts';
import { json } from './json.ts';

export const group: AdminFieldType = { ...json, label: 'Group', settings: [] };
