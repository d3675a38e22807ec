/** Whether an event's type matches a listener's pattern, in which `*` stands for any text. */
export function matchesPattern(pattern: string, type: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined || !type.startsWith(first)) return type === pattern;
  let from = first.length;
  for (const part of rest) {
    if (!type.includes(part, from)) return false;
    from = type.indexOf(part, from) + part.length;
  }
  return type.endsWith(last) && type.length - last.length >= from;
}
