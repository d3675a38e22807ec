// Which files a migration has a use for. The command line sends no others, so keys and backups stay where they are.

const IMAGE = /\.(jpe?g|png|gif|webp|avif|svg|heic|bmp|tiff?|ico)$/i;
const DOWNLOAD = /\.(mp[34]|m4[av]|mov|webm|og[agv]|wav|flac|vtt|pdf|epub|zip|docx?|xlsx?|pptx?|od[tsp])$/i;

export const MARKDOWN = /\.(md|markdown|mdown|mkdn?|mdx)$/i;

/** The files that hold each format's content and settings. */
export const SOURCE_FILES = {
  wordpress: /\.(xml|wxr)$/i,
  ghost: /\.json$/i,
  markdown: new RegExp(
    `${MARKDOWN.source}|\\.(html?|njk|liquid|adoc|rst|org|textile|ya?ml|toml|json)$|\\.11tydata\\.[cm]?js$`,
    'i',
  ),
};

export function isImage(path: string): boolean {
  return IMAGE.test(path);
}

export function isMedia(path: string): boolean {
  return IMAGE.test(path) || DOWNLOAD.test(path);
}

/** The file that WordPress or Ghost made a smaller copy from, or the path itself if it names no copy. */
export function originalOf(path: string): string {
  return path.includes('/content/images/')
    ? path.replace(/(?<=\/content\/images\/)size\/[^/]+\/(format\/[^/]+\/)?/, '')
    : path.replace(/-\d{1,5}x\d{1,5}(\.\w+)$/, '$1');
}
