const SLOTS = 8192;

/** Notes a text, and tells whether it was noted lately. It keeps only hashes, in a fixed room, so it may forget. */
export function createAdmissionFilter(): (text: string) => boolean {
  let hashes: Int32Array | undefined;
  return (text) => {
    hashes ??= new Int32Array(SLOTS);
    const hash = fnv1a(text);
    const slot = (hash >>> 0) % SLOTS;
    const wasSeen = hashes[slot] === hash;
    hashes[slot] = hash;
    return wasSeen;
  };
}

function fnv1a(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
