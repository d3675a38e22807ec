import { call } from '../../api/client.ts';
import type { MediaFile } from './addresses.ts';

export function upload(file: File, isPrivate = false): Promise<MediaFile> {
  return call('POST /media', { name: file.name, type: file.type, isPrivate }, { file });
}

/** Some systems give a HEIC photo no type. */
export function isImageUpload({ type, name }: File): boolean {
  return type.startsWith('image/') || /\.hei[cf]$/i.test(name);
}

/** The images that were pasted or dropped. Word sends a picture of the copied text too, which is not wanted. */
export function imagesIn(transfer: DataTransfer | null): File[] {
  if (!transfer) return [];
  const isText = transfer.types.includes('text/html') && transfer.getData('text/plain').trim() !== '';
  return isText ? [] : [...transfer.files].filter(isImageUpload);
}
