import { useParameters } from './use-parameters.ts';

export const PAGE_SIZE = 50;

/** Pagination: converts `?page=` to `skip` and `max`. */
export function usePage(): { skip: number; max: number } {
  const number = Math.trunc(Number(useParameters().get('page')));
  return { skip: Math.max(0, number - 1 || 0) * PAGE_SIZE, max: PAGE_SIZE };
}
