import { dirname } from 'node:path';
import { Box } from './box.mjs';
import { LAB_DIR } from './paths.mjs';
import { waitFor } from './wait.mjs';

export const CONFIG_FILE = '/etc/rooftop/rooftop.conf';
const FRR_DAEMONS = ['zebra', 'ospfd'];

/** A box that runs the real daemon, and FRR if it routes with that. */
export class Node extends Box {
  /** Section to key to value; `configure` changes it. */
  config = {};
  /** Interface name to virtual radio. */
  radios = {};
  /** Whether a radio that it is given comes with `placement`, `gain` and `power`. */
  statesRoof = true;
  /** The daemon's process, once started. */
  agent = null;
  /** FRR's processes, by name. */
  frr = {};
  /** What its operating system does at boot, before the daemons start. */
  bootScript = '';
  /** The command that it runs as `rooftop`, and what the daemon gets in its environment. */
  program = ['rooftop'];
  environment = {};
  /** Further flags of `rooftop run`. */
  flags = [];
  #earlierLog = '';

  /** Merges sections such as `{mesh: {key}, 'interface.eth0': {type: 'wired'}}` into its config file. Null removes a key. */
  async configure(...changes) {
    for (const [section, values] of changes.flatMap((change) => Object.entries(change ?? {}))) {
      this.config[section] = { ...this.config[section], ...values };
    }
    const lines = Object.entries(this.config).flatMap(([section, values]) => [
      `[${section}]`,
      ...Object.entries(values).flatMap(([key, value]) => (value === null ? [] : `${key} = ${value}`)),
      '',
    ]);
    await this.file('mkdirSync', dirname(CONFIG_FILE), { recursive: true });
    await this.file('writeFileSync', CONFIG_FILE, lines.join('\n'), { mode: 0o600 });
  }

  /** Switches it on: FRR if it needs that, then the daemon. */
  async start() {
    if (this.bootScript) await this.run(this.bootScript);
    if (this.config.modules?.routing === 'frr' && !this.frr.ospfd?.running) await this.startFrr();
    this.startAgent();
  }

  startAgent() {
    this.#earlierLog = this.log;
    this.agent = this.spawn([...this.program, 'run', ...this.flags, '--config', CONFIG_FILE], {
      env: this.environment,
    });
    return this.agent;
  }

  async restartAgent() {
    await this.agent.kill('SIGTERM');
    this.startAgent();
  }

  /** Starts those of zebra and ospfd that are not running, with no config, as Debian's service would. */
  async startFrr() {
    await this.run(`
      install -d -o frr -g frr /run/frr
      sed -i 's/^ospfd=no/ospfd=yes/' /etc/frr/daemons`);
    for (const name of FRR_DAEMONS.filter((name) => !this.frr[name]?.running)) {
      await this.file('rmSync', `/run/frr/${name}.vty`, { force: true });
      const daemon = (this.frr[name] = this.spawn([
        `/usr/lib/frr/${name}`,
        '-F',
        'traditional',
        '-P',
        '0',
        '--log',
        'stdout',
        '--log-level',
        'warnings',
      ]));
      const listening = () => this.file('existsSync', `/run/frr/${name}.vty`);
      await waitFor(`${name} on ${this.name}`, listening, { seconds: 120, explain: () => daemon.output });
    }
  }

  async stopFrr(signal) {
    for (const name of FRR_DAEMONS.toReversed()) await this.frr[name]?.kill(signal);
  }

  /** Cuts its power: every process dies at once, its interfaces fall silent, and only its disk keeps anything. */
  async powerOff() {
    await this.killAll();
    await this.agent?.exited;
    this.#earlierLog = this.log;
    this.agent = null;
    // The interface of a wireguard-go that has just been killed goes by itself.
    await this.run(`
      for path in /sys/class/net/rtun-*; do ip link delete "\${path##*/}" 2>/dev/null || true; done
      for priority in 115 116; do while ip rule delete priority $priority 2>/dev/null; do :; done; done
      for path in /sys/class/net/*; do ip link set "\${path##*/}" down; ip address flush "\${path##*/}"; done
      ip link set lo up
      nft flush ruleset
      rm -rf /run/rooftop /run/frr`);
  }

  /** All that its daemons have logged, over every start. */
  get log() {
    return this.#earlierLog + (this.agent?.output ?? '');
  }

  /** Runs a command of `rooftop` against its config, and gives the output. */
  rooftop(...args) {
    return this.run([...this.program, ...args, '--config', CONFIG_FILE]);
  }

  async status() {
    return JSON.parse(await this.rooftop('status', '--json'));
  }

  /** The same as `status`, straight from the control socket, which is cheap enough to poll. */
  snapshot() {
    return this.ask({ op: 'snapshot' });
  }

  ask(request) {
    const runDir = `${LAB_DIR}/${this.namespace}/run/rooftop`;
    return this.machine.call('agent/daemon/control/client.js', 'ask', runDir, request);
  }

  /** The 20 MHz channels that one of its radios is sending on, or checking for radar. */
  async channelsOf(radio) {
    const info = await this.run(['iw', 'dev', radio, 'info']);
    const [, primary, width, centre] = (/channel (\d+) .*width: (\d+) MHz.*center1: (\d+)/.exec(info) ?? []).map(
      Number,
    );
    if (!(width > 20)) return primary ? [primary] : [];
    return Array.from({ length: width / 20 }, (_, place) => (centre - 5000 - width / 2 + 10) / 5 + 4 * place);
  }

  /** Its router ID as the kernel has it, or null. */
  async address() {
    return (
      (await this.addresses()).find(({ dev, prefix }) => prefix === 32 && /^(lo|bat0)$/.test(dev))?.address ?? null
    );
  }

  /** What to read when a test fails. */
  async describe() {
    const radios = Object.keys(this.radios).length > 0 ? "iw dev | grep -E 'Interface|ssid|type|channel'" : '';
    const ospf = this.frr.ospfd?.running ? "vtysh -c 'show ip ospf neighbor'" : '';
    const { stdout } = await this.attempt(`set +e; ip -brief address; ip route\n${radios}\n${ospf}`);
    const state = this.agent?.running ? 'running' : 'not running';
    return `── ${this.name} (${state})\n${this.log.split('\n').slice(-40).join('\n')}${stdout}`;
  }
}
