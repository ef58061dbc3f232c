import { LAB_DIR } from './paths.mjs';
import { quote, Shell } from './shell.mjs';
import { waitFor } from './wait.mjs';

/** One computer in a machine: its own network, host name, /etc, /var and /run, so default paths work in each. */
export class Box extends Shell {
  #holderPid;

  static async create(machine, name) {
    const namespace = machine.uniqueName('box');
    const dir = `${LAB_DIR}/${namespace}`;
    // This process does nothing but keep the mount namespace alive.
    const holder = machine.spawn(`ip netns add ${namespace}; exec ip netns exec ${namespace} unshare --uts sh -es`);
    holder.end(`
      mkdir -p ${dir}/etc ${dir}/etc.work ${dir}/var ${dir}/var.work ${dir}${LAB_DIR}
      for top in etc var; do
        mount -t overlay -o lowerdir=/$top,upperdir=${dir}/$top,workdir=${dir}/$top.work overlay /$top
      done
      mount --bind ${LAB_DIR} ${dir}${LAB_DIR}
      mount --rbind ${dir}/run /run
      rm -rf /etc/rooftop /var/lib/rooftop
      rm -f /etc/resolv.conf
      echo nameserver 198.51.100.1 >/etc/resolv.conf
      printf %s ${quote(name)} >/proc/sys/kernel/hostname
      ip link set lo up
      echo ready
      exec sleep infinity`);
    await waitFor(`the namespaces of ${name}`, () => holder.stdout || !holder.running, { seconds: 120, every: 0.02 });
    machine.link.check();
    if (!holder.running) throw new Error(`Cannot make the namespaces of ${name}:\n${holder.output}`);
    return new this(machine, name, namespace, holder);
  }

  constructor(machine, name, namespace, holder) {
    super(machine.link, ['nsenter', `--target=${holder.pid}`, '--net', '--mount', '--uts']);
    this.#holderPid = holder.pid;
    this.machine = machine;
    this.name = name;
    this.namespace = namespace;
  }

  /** Calls a function of `node:fs` on one of its files, which is far quicker in a VM than a command. */
  file(operation, path, ...args) {
    return this.machine.call('node:fs', operation, `/proc/${this.#holderPid}/root${path}`, ...args);
  }

  /** Starts a server, and gives its process once it listens on this TCP port. */
  async serve(command, port) {
    const server = this.spawn(command);
    const listens = () => this.run(['ss', '-Hltn', `sport = ${port}`]);
    await waitFor(`port ${port} of ${this.name}`, listens, { every: 0.1, explain: () => server.output });
    return server;
  }

  /** Whether `address` answers within `seconds`. */
  async ping(address, { from, seconds = 2 } = {}) {
    const source = from ? ['-I', from] : [];
    return (await this.attempt(['ping', '-nq', '-c1', '-i0.5', `-w${seconds}`, ...source, address])).code === 0;
  }

  /** The kernel's IPv4 routes, as `ip -json route` gives them. */
  routes() {
    return this.json(['ip', '-json', '-4', 'route']);
  }

  /** Where the kernel would send a packet for `address`: `{dev, via}`, or null if it has no route. */
  async nextHop(address) {
    const { code, stdout } = await this.attempt(['ip', '-json', 'route', 'get', address]);
    if (code !== 0) return null;
    const [route] = JSON.parse(stdout);
    return { dev: route.dev, via: route.gateway ?? address };
  }

  /** Its IPv4 addresses, but for 127.0.0.1: `{dev, address, prefix}`. */
  async addresses() {
    const links = await this.json(['ip', '-json', '-4', 'address']);
    return links
      .flatMap((link) =>
        link.addr_info.map((info) => ({ dev: link.ifname, address: info.local, prefix: info.prefixlen })),
      )
      .filter(({ address }) => address !== '127.0.0.1');
  }

  /** Kills every process in it but the one that holds its namespaces, as a power cut would. */
  async killAll() {
    await this.machine.run(`
      for pid in $(ip netns pids ${this.namespace}); do [ $pid = ${this.#holderPid} ] || kill -KILL $pid || true; done`);
  }
}
