import { AppError } from '../../data/errors.ts';
import { isJsonObject, type Json } from '../../data/json.ts';
import type { ControlOptions } from '../../jobs/runs/control.ts';
import type { NewRun } from '../../jobs/runs/new-runs.ts';
import type { Parameters } from '../http/parameters.ts';

const PREFIX = 'metadata.';

/** Gathers the parameters `metadata.KEY=VALUE`, and `metadata` as JSON, into one object. */
export function withMetadata(parameters: Record<string, unknown>): Record<string, unknown> {
  const { metadata: json, ...others } = parameters;
  const entries = Object.entries(others);
  const pairs = entries.flatMap(([name, value]) =>
    name.startsWith(PREFIX) ? [[name.slice(PREFIX.length), value] as const] : [],
  );
  if (json === undefined && pairs.length === 0) return others;
  return {
    ...Object.fromEntries(entries.filter(([name]) => !name.startsWith(PREFIX))),
    metadata: { ...(json === undefined ? {} : objectIn(json)), ...Object.fromEntries(pairs) },
  };
}

function objectIn(json: unknown): object {
  try {
    const value: unknown = JSON.parse(json as string);
    if (typeof value === 'object' && value !== null) return value;
  } catch {
    // The error below says what is expected.
  }
  throw new AppError(400, 'metadata must be a JSON object, or be given as metadata.KEY=VALUE.');
}

/** The options of a request that starts a run. */
export function startOptionsOf(query: Parameters, keyHeader: string | undefined): Partial<NewRun> {
  const { idempotencyKey = keyHeader, deadlineAt, version, ...rest } = query;
  const { id, metadata, ...others } = withMetadata(rest);
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw new AppError(
      400,
      `A run has no option "${unknown}". It has id, metadata, version, idempotencyKey and deadlineAt.`,
    );
  const deadline = deadlineAt === undefined ? undefined : Date.parse(String(deadlineAt));
  if (Number.isNaN(deadline))
    throw new AppError(400, 'deadlineAt must be an ISO date, such as 2030-01-31T12:00:00Z.');
  return {
    id,
    metadata,
    version: version?.toString(),
    idempotencyKey: idempotencyKey?.toString(),
    deadlineAt: deadline,
  };
}

/** The options of an action on a run, from the query string or the body. */
export function controlOptionsOf(query: Parameters, body: Json | undefined): ControlOptions {
  const given = query.compensate ?? (isJsonObject(body) ? body.compensate : undefined) ?? false;
  if (given === true || given === 'true') return { compensate: true };
  if (given === false || given === 'false') return {};
  throw new AppError(400, 'compensate must be true or false.');
}
