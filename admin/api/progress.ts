interface Line<Report> {
  progress?: object;
  report?: Report;
  error?: { message: string };
}

/** Reads a response of JSON lines. Returns its report, or undefined if the connection was lost before that. */
export async function followProgress<Report>(
  { body }: Response,
  onProgress: (progress: never) => void,
): Promise<Report | undefined> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let [unfinished, report]: [string, Report?] = [''];

  for (let read = await reader?.read(); read?.value !== undefined; read = await reader?.read()) {
    const texts = (unfinished + read.value).split('\n');
    unfinished = texts.pop() ?? '';
    for (const line of texts.map((text) => JSON.parse(text) as Line<Report>)) {
      report ??= line.report;
      if (line.progress) onProgress(line.progress as never);
      if (line.error && !report) throw new Error(line.error.message);
    }
  }
  return report;
}
