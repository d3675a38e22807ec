import { useId, useState, type KeyboardEvent, type MouseEvent, type ReactNode } from 'react';
import { Button } from '../../ui/button.tsx';
import { Notice } from '../../ui/notice.tsx';
import { bytesUrlOf, type MediaFile } from './addresses.ts';
import { Thumbnail } from './thumbnail.tsx';

type Focus = MediaFile['focus'];

interface Props {
  file: MediaFile;
  value: Focus;
  onChange: (focus: Focus) => void;
}

const STEP = 0.05;
const DIRECTIONS: Partial<Record<string, [x: number, y: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The whole image, with a marker that a click or the arrow keys move, and examples of how it is then cropped. */
export function FocalPoint({ file, value, onChange }: Props): ReactNode {
  const hintId = useId();
  const [isBroken, setIsBroken] = useState(false);
  const { x, y } = value ?? { x: 0.5, y: 0.5 };
  const percentOf = (fraction: number): number => Math.round(Math.min(Math.max(fraction, 0), 1) * 100);
  const moveTo = (left: number, top: number): void =>
    onChange({ x: percentOf(left) / 100, y: percentOf(top) / 100 });

  function onClick({ currentTarget, clientX, clientY, detail }: MouseEvent): void {
    const { left, top, width, height } = currentTarget.getBoundingClientRect();
    // A click made with Enter or Space has no position.
    if (detail > 0) moveTo((clientX - left) / width, (clientY - top) / height);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const direction = DIRECTIONS[event.key];
    if (!direction) return;
    event.preventDefault();
    moveTo(x + direction[0] * STEP, y + direction[1] * STEP);
  }

  if (isBroken) {
    return (
      <Notice tone="warn">
        This image cannot be shown. It may be damaged or too large: try replacing it with a JPEG.
      </Notice>
    );
  }
  return (
    <div className="focal-point">
      <button
        type="button"
        aria-label={`Focal point: ${percentOf(x)}% from the left, ${percentOf(y)}% from the top`}
        aria-describedby={hintId}
        {...{ onClick, onKeyDown }}
      >
        <img src={bytesUrlOf(file, 'w')} alt="" draggable={false} onError={() => setIsBroken(true)} />
        <span className="marker" style={{ left: `${x * 100}%`, top: `${y * 100}%` }} />
      </button>
      <p id={hintId} className="note">
        Click the part that must stay in view when the image is cropped, or move the circle with the arrow
        keys.
      </p>
      <div className="row crops">
        {['wide', 'square', 'tall'].map((shape) => (
          <Thumbnail key={shape} file={{ ...file, focus: value } as MediaFile} size="w" />
        ))}
        <Button variant="quiet" disabled={!value} onClick={() => onChange(undefined)}>
          Reset
        </Button>
      </div>
    </div>
  );
}
