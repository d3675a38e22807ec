/** The declared label, or else the name in words: `startDate` and `start_date` are "Start date". */
export function labelOf(name: string, declared?: object): string {
  const label = declared && 'label' in declared ? declared.label : undefined;
  if (typeof label === 'string' && label.trim() !== '') return label;
  const words = name
    .replace(
      /(\p{Ll})(\p{Lu})(?=\p{Ll})/gu,
      (_, last: string, first: string) => `${last} ${first.toLowerCase()}`,
    )
    .replace(/[-_\s]+/g, ' ')
    .trim();
  return words === '' ? name : words.charAt(0).toUpperCase() + words.slice(1);
}
