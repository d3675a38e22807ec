/// <reference lib="es2024.string" />
import { AppError } from '../errors.ts';
import { limitError, type Limits } from '../limits.ts';

/** Refuses parsed JSON that is unsafe to walk or to store. `subject` names it, as in "The body". */
export function checkJson(value: unknown, subject: string, limits: Limits): void {
  const path: (string | number)[] = [];
  const refuse = (problem: string): never => {
    throw new AppError(400, `${subject} ${problem}${path.length > 0 ? ` at "${path.join('.')}"` : ''}.`);
  };

  function visit(node: unknown): void {
    if (typeof node === 'number' && !Number.isFinite(node)) refuse('has a number that is out of range');
    if (typeof node === 'string' && !node.isWellFormed()) refuse('has text that is not valid Unicode');
    if (typeof node !== 'object' || node === null) return;
    if (path.length >= limits.nestingDepth) throw limitError(422, subject, 'nestingDepth', limits);
    // Object.entries would make a string and a pair for each member, which is far slower on a long array.
    if (Array.isArray(node)) return node.forEach(visitMember);
    for (const key of Object.keys(node)) {
      if (key === '__proto__') refuse('may not have the key "__proto__"');
      if (key.includes('\0') || !key.isWellFormed()) refuse('has a key with a NUL or invalid Unicode');
      visitMember((node as Record<string, unknown>)[key], key);
    }
  }

  function visitMember(member: unknown, key: string | number): void {
    path.push(key);
    visit(member);
    path.pop();
  }

  visit(value);
}
