import { FileQuestion, Replace } from 'lucide-react';
import { useId, useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { Undoable, useAction, useApi } from '../../api/hooks.ts';
import { hasRole, useIsEditor, useWorkspace } from '../../shell/workspace.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { DownloadButton } from '../../ui/download-button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { Form } from '../../ui/form.tsx';
import { formatBytes, formatDate } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { bytesUrlOf, isImage, type MediaFile } from './addresses.ts';
import { FocalPoint } from './focal-point.tsx';
import { Thumbnail } from './thumbnail.tsx';
import { isUsed, UsageList } from './usage.tsx';

type Details = Pick<MediaFile, 'alt' | 'caption' | 'focus'>;

export function MediaDrawer({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const file = useApi('GET /media/file', { id });
  if (file.data) return <FileEditor file={file.data} onClose={onClose} />;
  return (
    <Dialog title="File" size="drawer" onClose={onClose}>
      <Loaded query={file}>{() => <Empty icon={FileQuestion} title="There is no such file" />}</Loaded>
    </Dialog>
  );
}

function FileEditor({ file, onClose }: { file: MediaFile; onClose: () => void }): ReactNode {
  const { _id: id, origname } = file;
  const formId = useId();
  const ask = useAsk();
  const isEditor = useIsEditor();
  const usage = useApi('GET /media/usage', { id }, { gcTime: 0, enabled: isEditor });
  const describable = useApi('GET /media/describable', { id }, { gcTime: 0, enabled: !isEditor });
  const canDescribe = isEditor || describable.data === true;
  const [changes, setChanges] = useState<Details>({});
  const { alt = '', caption = '', focus } = { ...file, ...changes };
  const change = (details: Details): void => setChanges({ ...changes, ...details });

  const save = useAction(async () => {
    await call('PUT /media/details', { id, alt, caption, focus });
    onClose();
    return 'File saved';
  });

  const replace = useAction(async ([chosen]: File[]) => {
    if (!chosen) return undefined;
    const { previous } = await call(
      'POST /media/replace',
      { id, name: chosen.name, type: chosen.type },
      { file: chosen },
    );
    setChanges(({ focus: _ofOldImage, ...texts }) => texts);
    return new Undoable('File replaced everywhere', async () => {
      await call('POST /media/revert', { id, previous });
      return 'The earlier file is back';
    });
  });

  const remove = useAction(async () => {
    const current = await call('GET /media/usage', { id });
    const body = current && (
      <>
        {isUsed(current) && <p>It will disappear from these places:</p>}
        <UsageList usage={current} />
      </>
    );
    if (!(await ask({ title: `Delete ${origname}?`, body, confirm: 'Delete file', isDangerous: true })))
      return undefined;
    await call('DELETE /media', { id });
    onClose();
    return new Undoable('File deleted', async () => {
      await call('POST /media/restore', { id });
      return 'File restored';
    });
  });

  async function close(): Promise<void> {
    if (Object.keys(changes).length === 0) {
      onClose();
      return;
    }
    const choice = await ask({
      title: 'Save your changes?',
      body: `You have changed the details of ${origname}.`,
      confirm: 'Save',
      other: 'Discard',
    });
    if (choice === 'confirm') save.run();
    else if (choice === 'other') onClose();
  }

  const footer = canDescribe && (
    <>
      <div className="grow">
        {isEditor && (
          <Button variant="quiet" isBusy={remove.isBusy} onClick={() => remove.run()}>
            Delete
          </Button>
        )}
      </div>
      <Button variant="primary" type="submit" form={formId} isBusy={save.isBusy}>
        Save
      </Button>
    </>
  );
  return (
    <Dialog title={origname} size="drawer" onClose={() => void close()} footer={footer}>
      {isImage(file) && !canDescribe && <Thumbnail file={file} size="w" />}
      {describable.data === false && (
        <Notice tone="accent">Others use or have uploaded this file, so only an editor can change it.</Notice>
      )}
      {isImage(file) && canDescribe && (
        <FocalPoint
          key={file.version}
          file={file}
          value={focus}
          onChange={(point) => change({ focus: point })}
        />
      )}
      <Form id={formId} onSubmit={() => canDescribe && save.run()}>
        {isImage(file) && (
          <TextField
            label="Alt text"
            hint="Say what the image shows, for people who cannot see it."
            maxLength={2000}
            readOnly={!canDescribe}
            value={alt}
            onChange={(text) => change({ alt: text })}
          />
        )}
        <TextField
          label="Caption"
          maxLength={2000}
          readOnly={!canDescribe}
          value={caption}
          onChange={(text) => change({ caption: text })}
        />
      </Form>
      <div className="row">
        {isEditor && (
          <FileButton
            icon={Replace}
            accept={isImage(file) ? 'image/*' : undefined}
            isBusy={replace.isBusy}
            onFiles={replace.run}
          >
            Replace everywhere
          </FileButton>
        )}
        <DownloadButton href={bytesUrlOf(file)}>Download</DownloadButton>
      </div>
      {isEditor && (
        <section className="field">
          <h3>Where it is used</h3>
          <Loaded query={usage}>{(found) => found && <UsageList usage={found} hasLinks />}</Loaded>
        </section>
      )}
      <Facts file={file} />
    </Dialog>
  );
}

function Facts({ file }: { file: MediaFile }): ReactNode {
  const { user, site } = useWorkspace();
  const path = `/media/${file._id}`;
  const isDeveloper = hasRole(user, 'developer');
  return (
    <>
      <dl className="facts note">
        <dt>Size</dt>
        <dd>
          {formatBytes(file.size)}
          {isDeveloper && `, ${file.mediatype}`}
        </dd>
        <dt>Uploaded</dt>
        <dd>{formatDate(file.replaced ?? file._created)}</dd>
      </dl>
      {file.isPrivate ? (
        <Notice tone="accent">This file is private: the site's visitors cannot open it.</Notice>
      ) : (
        <details className="file-link">
          <summary>Link to this file</summary>
          <div className="stack">
            <Snippet
              title="Address"
              text={isDeveloper ? path : new URL(path, site.url ?? location.href).href}
            />
            {isDeveloper && isImage(file) && (
              <Snippet title="In a page, 640 px wide" text={`<img src="${path}?s=w" alt="">`} />
            )}
          </div>
        </details>
      )}
    </>
  );
}
