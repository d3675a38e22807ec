import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { describeProgress } from '../../../server/migrate/report.ts';
import type { Input } from '../../api/client.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { formatBytes } from '../../ui/format.ts';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Report } from './report.tsx';
import { useMigration, type Choices } from './use-migration.ts';
import './migrate.css';

const SYSTEMS: Record<
  Input<'POST /migrate'>['from'],
  { name: string; source: string; media: string; accept: string }
> = {
  wordpress: {
    name: 'WordPress',
    source: 'In WordPress, choose Tools, Export, All content. Take the XML file, or a zip of several.',
    media: 'A zip of the folder wp-content/uploads.',
    accept: '.xml,.wxr,.zip',
  },
  ghost: {
    name: 'Ghost',
    source: 'In Ghost, choose Settings, Import/Export, Export. Take the JSON file.',
    media: 'A zip of the folder content.',
    accept: '.json,.zip',
  },
  markdown: {
    name: 'Markdown (Jekyll, Hugo or Eleventy)',
    source: "A zip of the site's folder. The images in it come along.",
    media: 'A zip of any images that are kept elsewhere.',
    accept: '.zip,.md',
  },
};

export function Migrate(): ReactNode {
  const [choices, setChoices] = useState<Choices>({ from: 'wordpress', oldUrl: '' });
  const { report, error, work, start, stop, reset } = useMigration();
  const system = SYSTEMS[choices.from];
  const isBusy = work !== undefined;
  function choose(changed: Partial<Choices>): void {
    reset();
    setChoices({ ...choices, ...changed });
  }

  return (
    <Screen title="Migrate">
      <Sheet>
        <Card
          title="Bring a site's content here"
          about="Posts, pages, authors, tags and images arrive, and the old addresses redirect. Private posts become drafts. You can run it again: it makes no doubles, and keeps what has been edited here."
        >
          <SelectField
            label="From"
            options={Object.entries(SYSTEMS).map(
              ([from, { name }]) => [from as Choices['from'], name] as const,
            )}
            value={choices.from}
            disabled={isBusy}
            onChange={(from) => choose({ from })}
          />
          <FileChoice
            label="Choose the export"
            hint={system.source}
            accept={system.accept}
            file={choices.source}
            disabled={isBusy}
            onChange={(source) => choose({ source })}
          />
          <FileChoice
            label="Choose the images"
            hint={`${system.media} Without it, they are downloaded from the old site.`}
            accept=".zip"
            file={choices.media}
            disabled={isBusy}
            onChange={(media) => choose({ media })}
          />
          {choices.from !== 'wordpress' && (
            <TextField
              label="The old site's address"
              hint="Optional. It tells which links are the site's own, and where to download its images."
              type="url"
              placeholder="https://example.com"
              value={choices.oldUrl}
              disabled={isBusy}
              onChange={(oldUrl) => choose({ oldUrl })}
            />
          )}
          <ErrorNotice error={error ?? null} />
          {work && (
            <div className="row">
              <progress
                aria-label="Progress"
                max={work.progress?.total ?? undefined}
                value={work.progress?.total ? work.progress.done : undefined}
              />
              <span className="grow">{work.progress ? describeProgress(work.progress) : 'Uploading'}</span>
              <Button onClick={stop}>Stop</Button>
            </div>
          )}
          <div className="row">
            <Button disabled={!choices.source || isBusy} onClick={() => start(choices, true)}>
              Try it first
            </Button>
            <Button
              variant="primary"
              disabled={!choices.source || isBusy}
              onClick={() => start(choices, false)}
            >
              Migrate
            </Button>
          </div>
        </Card>
        <div className="stack migration-report" aria-live="polite">
          {report && <Report report={report} />}
        </div>
      </Sheet>
    </Screen>
  );
}

interface FileChoiceProps {
  label: string;
  hint: string;
  accept: string;
  file: File | undefined;
  disabled: boolean;
  onChange: (file: File | undefined) => void;
}

function FileChoice({ label, hint, file, onChange, ...props }: FileChoiceProps): ReactNode {
  return (
    <div className="field">
      <div className="row">
        <FileButton {...props} onFiles={([first]) => onChange(first)}>
          {label}
        </FileButton>
        {file && (
          <>
            <span>
              {file.name} ({formatBytes(file.size)})
            </span>
            <IconButton
              icon={X}
              label={`Remove ${file.name}`}
              disabled={props.disabled}
              onClick={() => onChange(undefined)}
            />
          </>
        )}
      </div>
      <p className="note">{hint}</p>
    </div>
  );
}
