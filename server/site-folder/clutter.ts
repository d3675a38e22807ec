// What editors, operating systems and package managers leave in a folder. None of it is part of the site.

const NAMES = [
  /^\.(?!well-known$)/,
  // Emacs, Vim and others; the lock files of Microsoft Office.
  /~$|^#.*#$|^~\$/,
  /^(node_modules|__MACOSX|@eaDir|\$RECYCLE\.BIN|Icon\r)$/,
  /^((eh)?thumbs\.db|desktop\.ini)$/i,
  // Windows marks downloads with this stream, which WSL shows as a file.
  /[:\uf03a]Zone\.Identifier$/,
];

const TEMPORARY_FILES = [
  // A save or a download that is under way.
  /\.(tmp(\.\d[\w.]*)?|sw[opx]|crswap|crdownload)$|___jb_(tmp|old|bak)___$/i,
  // The copies that Syncthing, Dropbox, Nextcloud and git mergetool make of a file with a conflict.
  /\.sync-conflict-\d{8}-| \([^()]*conflicted copy [^()]*\)|_(BACKUP|BASE|LOCAL|REMOTE)_\d+\.\w+$/,
];

const BACKUP_ENDING = /\.(bak\d*|backup|old|orig|part|rej|save(\.\d+)?|temp)$/i;

/** Whether a file or a folder of this name is ignored, wherever it is. */
export function isClutterName(name: string): boolean {
  return NAMES.some((pattern) => pattern.test(name));
}

/** Whether the file at this path of a site folder is ignored. */
export function isClutter(path: string): boolean {
  const segments = path.split('/');
  const name = segments.at(-1) ?? '';
  if (segments.some(isClutterName) || TEMPORARY_FILES.some((pattern) => pattern.test(name))) return true;
  const original = name.replace(BACKUP_ENDING, '');
  // `site.css.bak` is a copy of another file, but `public/router.bak` may be a download.
  return original !== name && (path.startsWith('pages/') || /\.[a-z]\w*$/i.test(original));
}
