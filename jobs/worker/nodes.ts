import { randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { digestOf } from '../runs/new-runs.ts';

/**
 * The id names the machine and the process, so that the next node on that machine can check whether this one is alive.
 */
export function newNodeId(): string {
  return `${processSpace()} ${process.pid} ${randomUUID()}`;
}

/** True only when that is certain. A node on another machine is assumed to be alive until its leases expire. */
export function hasDied(nodeId: string): boolean {
  const [space, pid] = nodeId.split(' ');
  if (space !== processSpace()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Identifies the namespace in which process ids are unique. Containers may share a host name, but not this. */
function processSpace(): string {
  try {
    return digestOf(
      readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'),
      readlinkSync('/proc/self/ns/pid'),
    );
  } catch {
    return digestOf(hostname());
  }
}
