import * as z from 'zod';

/** The pagination input of a route that returns a list. */
export const pagingSchema = z.object({
  skip: z.int().min(0).default(0),
  max: z.int().min(1).max(200).default(50),
});
