import type { AdminFieldType } from '../field-type.ts';
import { json } from './json.ts';

export const blocks: AdminFieldType = { ...json, label: 'Blocks', settings: [] };
