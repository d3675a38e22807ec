import { ExternalLink, File } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SourceFile } from '../../../server/admin-api/source-file.ts';
import { urlOf } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { CodeEditor } from '../../editor/code-editor.tsx';
import { languageOf } from '../../editor/languages.ts';
import { PathBar, SourceScreen } from '../../editor/source-screen.tsx';
import { useWorkspace } from '../../shell/workspace.ts';
import { useHasUnsaved } from '../../state/use-edit.ts';
import { LinkButton } from '../../ui/button.tsx';
import { formatBytes } from '../../ui/format.ts';
import { Missing } from '../../ui/missing.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';

export function SavedFile({ path }: { path: string }): ReactNode {
  const hasUnsaved = useHasUnsaved(`file/${path}`);
  return (
    <Loaded query={useApi('GET /file', { path })}>
      {(file) =>
        file || hasUnsaved() ? (
          <FileEditor file={file} openedAs={path} />
        ) : (
          <Missing noun="file" name={path} back="/files" />
        )
      }
    </Loaded>
  );
}

export function FileEditor({
  file,
  openedAs,
}: {
  file: SourceFile | null;
  openedAs: string | undefined;
}): ReactNode {
  const { site } = useWorkspace();
  const listed = useApi('GET /files').data?.find(({ path }) => path === file?.path);
  const bytesUrl = file ? `${urlOf('GET /file/bytes', { path: file.path })}&version=${file.version}` : '';
  const isImage = listed?.type.startsWith('image/');
  const download = (
    <a className="button plain" href={bytesUrl} download>
      Download
    </a>
  );

  const actions = listed && (
    <>
      <span className="note">{formatBytes(listed.bytes)}</span>
      {site.url && (
        <LinkButton
          href={`${site.url}/static/${listed.path.split('/').map(encodeURIComponent).join('/')}`}
          icon={ExternalLink}
          label="See it live"
        />
      )}
    </>
  );
  return (
    <SourceScreen kind="file" file={file} openedAs={openedAs} actions={actions}>
      {(edit) => (
        <div className="split">
          {file?.source !== null && (
            <div className="pane">
              <PathBar edit={edit} folder="/" example="css/site.css" />
              <CodeEditor
                label="Source"
                language={languageOf(edit.value.path)}
                value={edit.value.source}
                onChange={(source) => edit.set({ ...edit.value, source })}
              />
            </div>
          )}
          {isImage && (
            <div className="pane picture">
              <img src={bytesUrl} alt={openedAs} />
            </div>
          )}
          {!isImage && file?.source === null && (
            <Empty icon={File} title="This file cannot be edited here" action={download}>
              It is not a text file, or is too large. Upload a file of the same name to replace it.
            </Empty>
          )}
        </div>
      )}
    </SourceScreen>
  );
}
