/** A period in which a schedule's runs fail, from its first failure to its recovery. */
export interface Incident {
  since: number;
  failedRuns: number;
  lastFailedAt: number;
  /** When the runs began to succeed again. Null if the last one failed. */
  succeedingSince: number | null;
  /** It began soon after the incident before it, so one success does not end it. */
  isFlapping: boolean;
  /** Whether its beginning was mailed. */
  isReported: boolean;
}

/** The part of a schedule's record that follows its failures. */
export interface Health {
  incident?: Incident | null;
  /** When the last incident ended. */
  recoveredAt?: number | null;
}

/** Flap damping: a schedule that fails again this soon after it recovered must then last this long without a failure. */
const STABLE_AFTER_MS = 86_400_000;

export function afterFailure({ incident, recoveredAt }: Health, now: number): Incident {
  const isFlapping = now - (recoveredAt ?? -Infinity) < STABLE_AFTER_MS;
  const known = incident ?? { since: now, failedRuns: 0, isFlapping, isReported: false };
  return { ...known, failedRuns: known.failedRuns + 1, lastFailedAt: now, succeedingSince: null };
}

/** Returns undefined if this success ends the incident. */
export function afterSuccess(incident: Incident, now: number): Incident | undefined {
  if (!incident.isFlapping || now - incident.lastFailedAt >= STABLE_AFTER_MS) return undefined;
  return { ...incident, succeedingSince: incident.succeedingSince ?? now };
}

/** A schedule that will never run again cannot recover, and so does not count. */
export function isFailing({ incident, nextAt }: Health & { nextAt: number | null }): boolean {
  return nextAt !== null && incident?.succeedingSince === null;
}
