import type { RoutingHost } from '../module.js';
import { CONFIG_MARK } from '../ospf-config.js';
import { mergeWithoutSecrets } from './difference.js';
import { formatSections, parseSections, type Sections } from './sections.js';

/** Costs follow the weather, and ospfd reads the file only when it starts, so they are not worth wearing the flash. */
const COSTS_SAVED_MS = 3_600_000;

/** The config file, and the list of the settings in ospfd that are ours to remove. Routing goes on without either. */
export class Records {
  private readonly list: string;
  private owned: Sections | null = null;
  private written: { text: string; at: number } | null = null;
  private postponed: string | null = null;
  private warned = false;

  constructor(
    private readonly host: RoutingHost,
    private readonly configFile: string,
  ) {
    this.list = `${host.runDir}/ospf-owned.conf`;
  }

  async ownedSettings(): Promise<Sections> {
    // After a reboot the list is gone, but ospfd may have started from the config file or from a saved copy of it.
    this.owned ??= parseSections((await this.read(this.list)) ?? (await this.read(await this.ourFile())) ?? '');
    return this.owned;
  }

  async setOwned(...all: Sections[]): Promise<void> {
    this.owned = mergeWithoutSecrets(...all);
    await this.write(this.list, `${CONFIG_MARK}, version 1\n${formatSections(this.owned)}`);
  }

  async writeConfig(text: string): Promise<void> {
    const { written } = this;
    this.postponed = null;
    if (text === written?.text) return;
    if (
      written &&
      withoutCosts(text) === withoutCosts(written.text) &&
      performance.now() - written.at < COSTS_SAVED_MS
    ) {
      this.postponed = text;
      return;
    }
    await this.ownedSettings();
    if (await this.write(await this.ourFile(), text)) this.written = { text, at: performance.now() };
  }

  /** Writes the costs that were held back, once it is time. */
  async catchUp(): Promise<void> {
    if (this.postponed !== null) await this.writeConfig(this.postponed);
  }

  /** A config file that someone else wrote is left as it is, and ours goes beside it. */
  private async ourFile(): Promise<string> {
    const text = (await this.read(this.configFile)) ?? '';
    return text.trim() === '' || text.startsWith(CONFIG_MARK) ? this.configFile : `${this.configFile}.rooftop`;
  }

  private read(path: string): Promise<string | null> {
    return this.host.readFile(path).catch(() => null);
  }

  private async write(path: string, text: string): Promise<boolean> {
    try {
      await this.host.writeFile(path, text);
      return true;
    } catch (error) {
      if (!this.warned) this.host.log('warn', `cannot write ${path}, but routing goes on: ${(error as Error).message}`);
      this.warned = true;
      return false;
    }
  }
}

function withoutCosts(config: string): string {
  return config.replace(/^ ip ospf cost \d+$/gm, '');
}
