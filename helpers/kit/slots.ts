// A slot is a placeholder for a value in rendered text, like a parameter in a prepared statement. A template cannot
// contain a NUL and values never enter the text, so a slot cannot be forged.

const SLOT = /\0(\d+)\0/;

export function slotFor<T>(values: T[], value: T): string {
  return `\0${values.push(value) - 1}\0`;
}

/** Splits rendered text into the template's own pieces and the slot numbers between them. */
export function splitAtSlots(text: string): (string | number)[] {
  return text.split(SLOT).map((piece, index) => (index % 2 === 0 ? piece : Number(piece)));
}
