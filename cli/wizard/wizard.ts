import { existsSync, readFileSync, rmSync } from 'node:fs';
import { withChanges, type Change } from '../../agent/config/edit.js';
import { BUILT_IN_ROUTING } from '../../agent/config/join-code.js';
import { defaultConfig, loadConfig } from '../../agent/config/load.js';
import { COUNTRIES } from '../../agent/config/radio-values.js';
import { backUp, replaceFile } from '../../agent/config/save.js';
import { readPasswordHash, writePasswordHash } from '../../agent/config/setup-password.js';
import type { Config } from '../../agent/config/types.js';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { decodeText } from '../../text/decode.js';
import { InputError } from '../../text/input-error.js';
import {
  FormError,
  type Checked,
  type Form,
  type Grant,
  type Questions,
  type Saved,
} from '../../web/installer/types.js';
import { MIN_PASSWORD_LENGTH, hashPassword } from '../../web/logins/passwords.js';
import { codeOf, compose, saveConfig } from '../init/compose.js';
import type { Box } from '../init/detect.js';
import { newNetwork } from '../init/questions.js';
import { newPassphrase, wifiLoginOf } from '../init/wifi.js';
import { changesBetween } from './changes.js';
import { formOf, readForm, usualForm, type Wishes } from './form.js';
import { newKeyFile } from './key-text.js';

/** `rooftop init`, for the node's page. */
export class Wizard {
  /** `snapshot` is the running agent's, which alone knows of a move from a shared key, or of changed rights. */
  constructor(
    private readonly file: string,
    private readonly box: Box,
    private readonly snapshot: Snapshot | null = null,
  ) {}

  /** `port` is the one that the reader is on. */
  questions(port: string): Questions {
    const { file, box } = this;
    const config = existsSync(file) ? loadConfig(file) : null;
    return {
      ...{ radios: box.radios, ports: box.ports, upstream: box.upstream },
      ...{ countries: COUNTRIES.split(/\s+/), routings: BUILT_IN_ROUTING, shortestPassword: MIN_PASSWORD_LENGTH },
      form: {
        ...(config ? formOf(config, box) : usualForm(box, port)),
        'wifi.passphrase': config?.wifi.passphrase ?? newPassphrase(),
      },
      configured: config !== null,
      code: config && this.sharedCode(config),
      grant: this.grant(),
      key: newKeyFile(),
    };
  }

  check(form: Form): Checked {
    const { joined, grant } = this.read(form, false);
    return { country: joined.country ?? null, grant };
  }

  /** `undo` puts back what was there, for a config that turns out not to start. */
  async save(form: Form, confirm: () => void): Promise<{ saved: Saved; undo(): void }> {
    const { file } = this;
    const wishes = this.read(form, true);
    const hash = wishes.password === undefined ? null : await hashPassword(wishes.password);
    const { text, notes, config } = await this.draft(form, wishes)
      .then((draft) => ({ ...draft, config: loadConfig(file, draft.text) }))
      .catch((error: unknown) => {
        throw error instanceof InputError ? new FormError('', error.message) : error;
      });
    // From here on nothing waits, so of two who set a node up at once, only one succeeds.
    confirm();
    const before = { bytes: existsSync(file) ? readFileSync(file) : null, hash: readPasswordHash(file) };
    // The password comes first, so that no power cut leaves a node that is set up and cannot be opened.
    if (hash !== null) writePasswordHash(file, hash);
    const copy = before.bytes?.equals(Buffer.from(text)) ? null : saveConfig(file, text);
    if (copy) notes.push(`The old config is kept as ${copy}.`);
    const undo = (): void => {
      backUp(file);
      if (before.bytes) replaceFile(file, before.bytes, 'secret');
      else rmSync(file);
      writePasswordHash(file, before.hash);
    };
    return {
      saved: {
        name: config.node.name,
        domain: config.mesh.domain,
        code: wishes.network === 'keep' ? this.sharedCode(config) : codeOf(config),
        wifi: wifiLoginOf(config),
        notes,
      },
      undo,
    };
  }

  private read(form: Form, whole: boolean): Wishes {
    return readForm(form, this.box, { whole, configured: existsSync(this.file), own: this.grant() });
  }

  private sharedCode(config: Config): string | null {
    return this.grant() ? null : codeOf(config);
  }

  private grant(): Grant | null {
    if (!existsSync(this.file)) return null;
    const { node, mesh, identity } = loadConfig(this.file);
    const running = this.snapshot?.domain === mesh.domain && this.snapshot.identity?.enforced ? this.snapshot : null;
    if (!identity && !running) return null;
    const self = running?.nodes.find(({ id }) => id === running.self);
    return { name: node.name, gateway: self?.identity?.gateway ?? node.gateway };
  }

  private async draft(
    form: Form,
    { network, joined, answers, grant, founder }: Wishes,
  ): Promise<{ text: string; notes: string[] }> {
    const { file, box } = this;
    const old = existsSync(file) ? loadConfig(file) : null;
    if (old && network === 'keep') {
      return {
        text: withChanges(
          file,
          decodeText(readFileSync(file), file, 'config'),
          changesBetween(formOf(old, box), form, answers),
        ),
        notes:
          answers.gateway && grant?.gateway === false
            ? [`It may not be a gateway until the operator runs "rooftop identity allow ${grant.name} --gateway".`]
            : [],
      };
    }
    const all = { ...(network === 'new' ? newNetwork() : joined), ...answers };
    const { text, warnings, chosen } = await compose(file, all, box, network === 'new', founder);
    const usual = defaultConfig().node;
    // The agent finds there what it has started and saved.
    const folders = (
      [
        ['state_dir', 'stateDir'],
        ['run_dir', 'runDir'],
      ] as const
    ).flatMap(([key, field]): Change[] =>
      old && old.node[field] !== usual[field] ? [{ kind: 'node', key, value: old.node[field] }] : [],
    );
    const plain = chosen?.obstacle ? [`Links are not encrypted, as ${chosen.obstacle}.`] : [];
    return { text: withChanges(file, text, folders), notes: [...plain, ...warnings] };
  }
}
