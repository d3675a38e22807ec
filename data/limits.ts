import { AppError } from './errors.ts';

const KB = 1024;
export const MB = 1024 * KB;

/** A site changes any of these under `settings.limits`. */
export const defaultLimits = {
  bodyBytes: 16 * MB,
  authBodyBytes: 64 * KB,
  bodyValues: 3_000_000,
  bodyFields: 250_000,
  bodyRecords: 250_000,
  visitorBodyValues: 120_000,
  visitorBodyFields: 10_000,
  visitorBodyRecords: 2500,
  visitorBulkBytes: 2 * MB,
  visitorListItems: 2000,
  visitorUpdateSteps: 100_000,
  bodyQueueMs: 60_000,
  parseMs: 30_000,
  recordBytes: 4 * MB,
  uploadBytes: 256 * MB,
  formStorageMb: 5120,
  spamSubmissions: 1000,
  spamStorageMb: 100,
  autoRepliesPerRecipient: 3,
  autoRepliesPerHour: 100,
  imagePixels: 120_000_000,
  decodedImageBytes: 240 * MB,
  resizeMs: 30_000,
  importBytes: 2048 * MB,
  nestingDepth: 64,
  pageSourceBytes: 2 * MB,
  renderedPageBytes: 32 * MB,
  includeDepth: 32,
  queriesPerRender: 1000,
  markdownBytes: MB,
  markdownMs: 2000,
  sitemapUrls: 50_000,
  helperItems: 1_000_000,
  renderMs: 10_000,
  queryMs: 10_000,
  queryConditions: 10_000,
  patternSize: 20_000,
  answerBytes: 32 * MB,
  cascadeRecords: 10_000,
  hookMs: 10_000,
  hookHeapMb: 256,
  triggerDepth: 8,
  fetchMs: 30_000,
  backgroundMs: 15 * 60_000,
  stepResultBytes: 32 * MB,
  keptCodeVersions: 10,
  leaseMs: 10_000,
  keepRunsDays: 30,
  keepTrashDays: 30,
  keepSpamDays: 30,
  historyVersions: 50,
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
  if (name.endsWith('Bytes')) {
    if (value % MB === 0) return `${value / MB} MB`;
    return value % KB === 0 ? `${value / KB} kB` : `${value} bytes`;
  }
  if (name.endsWith('Ms')) return value % 1000 === 0 ? `${value / 1000} s` : `${value} ms`;
  return name.endsWith('Mb') ? `${value} MB` : String(value);
}
