import type { Lease } from '../../../jobs/lease/lease.ts';
import type { Handlers } from '../../protocol/peer.ts';
import type { StepCalls } from '../../protocol/run-calls.ts';

export function stepCalls(leaseOf: (workerId: string) => Lease): Handlers<StepCalls> {
  return {
    'steps.list': ({ workerId }) => leaseOf(workerId).steps.list(),
    'steps.start': ({ workerId, ...step }) => leaseOf(workerId).steps.start(step),
    'steps.complete': ({ workerId, id, output, outputBytes }) =>
      leaseOf(workerId).steps.complete(id, output, outputBytes),
    'steps.fail': ({ workerId, id, error, retryInMs }) => leaseOf(workerId).steps.fail(id, error, retryInMs),
    'steps.writePart': ({ workerId, ...part }) => leaseOf(workerId).steps.writePart(part),
    'steps.readPart': ({ workerId, id, index }) => leaseOf(workerId).steps.readPart(id, index),
    'steps.takeEvent': ({ workerId, id }) => leaseOf(workerId).steps.takeEvent(id),
    'steps.broadcast': ({ workerId, type, payload }) => leaseOf(workerId).steps.broadcast(type, payload),
    'steps.startChild': ({ workerId, ...child }) => leaseOf(workerId).steps.startChild(child),
    'steps.linkChild': ({ workerId, id, child }) => leaseOf(workerId).steps.linkChild(id, child),
    'steps.getChild': ({ workerId, child }) => leaseOf(workerId).steps.getChild(child),
    'steps.cancelChildren': ({ workerId }) => leaseOf(workerId).steps.cancelChildren(),
  };
}
