import type { FieldType } from '../field-type.ts';
import { number } from './number.ts';

export const floatNumber: FieldType = { ...number, canAutoincrement: false };
