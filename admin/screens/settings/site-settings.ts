import type { JsonObject } from '../../../data/json.ts';
import type { BackgroundSettings } from '../../../data/sites/background-settings.ts';

/** The keys of `settings` that configure the server. Each has its own control. */
export type ServerSettings = BackgroundSettings & {
  limits?: Record<string, number>;
  keepImageLocation?: boolean;
};

const SERVER_KEYS: Record<keyof ServerSettings, true> = {
  allowHosts: true,
  webhooks: true,
  mailFrom: true,
  notifyFailures: true,
  limits: true,
  keepImageLocation: true,
};

/** Separates the author's own values for pages from the settings that configure the server. */
export function splitSettings(settings: JsonObject): [own: JsonObject, server: ServerSettings] {
  const part = (isServers: boolean): JsonObject =>
    Object.fromEntries(
      Object.entries(settings).filter(([key]) => Object.hasOwn(SERVER_KEYS, key) === isServers),
    );
  return [part(false), part(true)];
}

/** Merges the two again. An emptied control's key is removed, so that its default applies. */
export function joinSettings(own: JsonObject, server: ServerSettings): JsonObject {
  const filled = Object.entries(server).filter(
    ([, value]) => value === true || Object.keys(value).length > 0,
  );
  return { ...own, ...(Object.fromEntries(filled) as JsonObject) };
}
