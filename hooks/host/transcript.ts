import type { Transcript } from '../../jobs/snippets.ts';

type Line = Transcript['output'][number];
export type Outcome = Pick<Transcript, 'result' | 'error'>;

/** Keeps the end of a background snippet's output, and stores it with secrets redacted. */
interface Transcriber {
  print: (line: Line) => void;
  /** Stores the output, if there is any more of it. */
  save: () => Promise<void>;
  /** Stores the output with the outcome, of which a canceled snippet has none. */
  end: (outcome: Outcome | undefined) => Promise<Transcript>;
}

const MAX_LINES = 1000;
/** For the output as a whole, and for the result or the error. */
const MAX_CHARACTERS = 100_000;

export function createTranscriber(
  redact: (text: string) => string,
  store: (transcript: Transcript) => Promise<void>,
): Transcriber {
  const lines: Line[] = [];
  let characters = 0;
  let printed = 0;
  let saved = 0;

  function shown(text: string): string {
    const redacted = redact(text);
    return redacted.length > MAX_CHARACTERS ? `${redacted.slice(0, MAX_CHARACTERS)}…` : redacted;
  }

  async function write({ result, error }: Outcome = {}): Promise<Transcript> {
    const count = printed;
    const transcript = {
      output: lines.map(({ level, text }) => ({ level, text: shown(text) })),
      droppedLines: count - lines.length,
      result: result && shown(result),
      error: error && shown(error),
    };
    await store(transcript);
    saved = count;
    return transcript;
  }

  return {
    print(line) {
      printed++;
      lines.push(line);
      characters += line.text.length;
      while (lines.length > MAX_LINES || characters > MAX_CHARACTERS)
        characters -= lines.shift()?.text.length ?? 0;
    },
    async save() {
      if (printed > saved) await write();
    },
    end: write,
  };
}
