/** V8 flags for both the server and its hook processes. */
export const HEAP_FLAGS = [
  // Left to itself, V8 lets the heap grow to four times what is live, as it does in a long import.
  '--heap-growing-percent=60',
  // V8 also mistakes a burst of requests for long-lived data, and then allocates their objects in the old heap.
  '--no-allocation-site-pretenuring',
];
