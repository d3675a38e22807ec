import type { FieldType } from '../field-type.ts';
import { number } from './number.ts';

/** An amount with no currency. It is stored as given, and the admin shows it with two decimals. */
export const money: FieldType = { ...number, canAutoincrement: false };
