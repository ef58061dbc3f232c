import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { Link } from './link.mjs';
import { LAB_DIR, MACHINE_PATH, REPOSITORY, SERVER } from './paths.mjs';
import { quote, Shell } from './shell.mjs';

const START_SECONDS = 240;
const { PRIORITY_HIGH } = constants.priority;

/** A kernel to build networks on. Closing it, or the end of this process, ends all that was made in it. */
export class Machine extends Shell {
  #names = 0;

  /** Starts `argv`, which runs server.mjs, and waits for it. */
  static async launch(argv, stdio = ['pipe', 'pipe', 'pipe']) {
    const env = { PATH: MACHINE_PATH, LANG: 'C.UTF-8', HOME: '/root' };
    const link = new Link(spawn('setpriv', ['--pdeathsig', 'KILL', ...argv], { stdio, env }));
    const timer = setTimeout(() => link.close(), START_SECONDS * 1000);
    await link.ready.finally(() => clearTimeout(timer));
    return new Machine(link);
  }

  /** A name that is new in this machine, and short enough for an interface. */
  uniqueName(stem) {
    return `${stem}${this.#names++}`;
  }

  /** Calls a function of Node or of the build, such as `('agent/daemon/control/client.js', 'ask', …)`, inside the machine. */
  async call(module, name, ...args) {
    const path = module.startsWith('node:') ? module : `${LAB_DIR}/rooftop/dist/${module}`;
    const remote = this.link.start({ invoke: { module: path, name, args } });
    const { code } = await remote.exited;
    this.link.check();
    if (code !== 0) throw new Error(remote.stderr);
    return JSON.parse(remote.stdout);
  }

  get console() {
    return this.link.console;
  }

  /** Puts it ahead of other labs on the host's processors, for a test that must meet a deadline of the kernel's. */
  takePriority() {
    for (const thread of readdirSync(`/proc/${this.link.pid}/task`)) setPriority(Number(thread), PRIORITY_HIGH);
  }

  close() {
    return this.link.close();
  }

  /** Puts `rooftop` and `node` on the PATH. It copies the build, so that a rebuild does not disturb a running lab. */
  async installRooftop() {
    await this.run(`
      mkdir -p ${LAB_DIR}/bin ${LAB_DIR}/rooftop
      cd ${quote(REPOSITORY)}
      tar -c --warning=none --exclude='*.d.ts' --exclude='*.tsbuildinfo' dist package.json | tar -xC ${LAB_DIR}/rooftop
      ln -s "$PWD/node_modules" "$PWD/etc" "$PWD/docs" ${LAB_DIR}/rooftop/
      chmod +x ${LAB_DIR}/rooftop/dist/cli/main.js
      ln -s ${LAB_DIR}/rooftop/dist/cli/main.js ${LAB_DIR}/bin/rooftop
      ln -s ${quote(process.execPath)} ${LAB_DIR}/bin/node`);
  }
}

/** A machine on this kernel, with network, mount and process namespaces of its own: it cannot reach the host's network. */
export async function startHost() {
  if (process.getuid() !== 0) throw new Error('The wired lab makes network namespaces, so it needs root.');
  // The shell stays as process 1 to reap orphans.
  const boot = `
    mount -t tmpfs -o mode=755 lab /run
    ip link set lo up
    ${quote(process.execPath)} ${quote(SERVER)}
    exit`;
  const host = await Machine.launch(['unshare', '--net', '--pid', '--mount-proc', '--kill-child', 'sh', '-ec', boot]);
  await host.installRooftop();
  return host;
}
