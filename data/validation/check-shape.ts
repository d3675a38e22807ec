import type * as z from 'zod';
import { AppError } from '../errors.ts';

/**
 * Parses a value with a zod schema. The first issue becomes a 400 that names its path: `form.perMinute: Too small…`.
 */
export function checkShape<T>(schema: z.ZodType<T>, value: unknown, error?: z.core.$ZodErrorMap): T {
  const result = schema.safeParse(value, error && { error });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = issue?.path.length ? `${issue.path.join('.')}: ` : '';
  const cause = issue?.code === 'invalid_key' ? issue.issues[0] : issue;
  throw new AppError(400, `${place}${cause?.message ?? 'Invalid input'}`);
}
