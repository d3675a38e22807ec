import { randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { digestOf } from '../runs/new-runs.ts';

/** Tells where this node runs, so that the next one to start there can see whether it lives. */
export function newNodeId(): string {
  return `${processSpace()} ${process.pid} ${randomUUID()}`;
}

/** True only where it is sure. A node elsewhere is taken for alive until its leases run out. */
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

/** Names the processes among which an id means the same one. Containers may share a host name, but not this. */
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
