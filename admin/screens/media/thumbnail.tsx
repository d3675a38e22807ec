import { File as FileIcon } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { bytesUrlOf, isImage, type ImageSize, type MediaFile } from './addresses.ts';

/** An image in one of the server's sizes, cropped around its focal point, and an icon for any other file. */
export function Thumbnail({ file, size }: { file: MediaFile; size: ImageSize }): ReactNode {
  const [brokenSource, setBrokenSource] = useState('');
  const source = bytesUrlOf(file, size);
  const { x, y } = file.focus ?? { x: 0.5, y: 0.5 };
  return (
    <span className="thumbnail">
      {isImage(file) && source !== brokenSource ? (
        <img
          src={source}
          alt=""
          loading="lazy"
          style={{ objectPosition: `${x * 100}% ${y * 100}%` }}
          onError={() => setBrokenSource(source)}
        />
      ) : (
        <FileIcon />
      )}
    </span>
  );
}
