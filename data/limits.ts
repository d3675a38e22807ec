import { AppError } from './errors.ts';

const MB = 1024 * 1024;

/** A site changes any of these under `settings.limits`. */
export const defaultLimits = {
  bodyBytes: 16 * MB,
  recordBytes: 4 * MB,
  uploadBytes: 256 * MB,
  importBytes: 2048 * MB,
  nestingDepth: 64,
  pageSourceBytes: 2 * MB,
  renderedPageBytes: 32 * MB,
  includeDepth: 32,
  queriesPerRender: 1000,
  renderMs: 10_000,
  queryMs: 10_000,
  queryConditions: 1000,
  answerBytes: 64 * MB,
  hookMs: 10_000,
  hookHeapMb: 256,
  triggerDepth: 8,
  fetchMs: 30_000,
  backgroundMs: 15 * 60_000,
  leaseMs: 10_000,
  keepRunsDays: 30,
};

export type Limits = Readonly<typeof defaultLimits>;
export type LimitName = keyof Limits;

/** `limitError(413, 'The record', 'recordBytes', limits)`: "The record exceeds the limit recordBytes (4 MB)." */
export function limitError(status: number, subject: string, name: LimitName, limits: Limits): AppError {
  return new AppError(status, `${subject} exceeds the limit ${name} (${withUnit(name, limits[name])}).`, {
    name: 'LimitError',
  });
}

function withUnit(name: LimitName, value: number): string {
  if (name.endsWith('Bytes')) return value % MB === 0 ? `${value / MB} MB` : `${value} bytes`;
  if (name.endsWith('Ms')) return value % 1000 === 0 ? `${value / 1000} s` : `${value} ms`;
  return name.endsWith('Mb') ? `${value} MB` : String(value);
}
