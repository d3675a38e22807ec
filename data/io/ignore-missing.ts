/** For `catch`: a file that does not exist gives undefined, and any other error is thrown again. */
export function ignoreMissing(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  return undefined;
}
