/** The query parameter of a preview link. */
export const PREVIEW_PARAMETER = 'pagehook-preview';

const IN_QUERY = new RegExp(`(?:^|&)${PREVIEW_PARAMETER}=([^&]*)`);

export function previewTokenIn(search: string): string | undefined {
  return IN_QUERY.exec(search)?.[1];
}

export function withoutPreviewToken(search: string): string {
  return search.replace(new RegExp(IN_QUERY, 'g'), '').replace(/^&/, '');
}
