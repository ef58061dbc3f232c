import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { Air } from './air.mjs';
import { holdTimestampsOn, watchForFreeze } from './freeze.mjs';
import { debianKernel, makeInitramfs } from './kernel.mjs';
import { Machine } from './machine.mjs';
import { MACHINE_PATH, SERVER } from './paths.mjs';
import { quote, Shell } from './shell.mjs';
import { waitFor } from './wait.mjs';

const MONITOR = 4;
/** For a VM that has the host to itself. Others get one processor, since QEMU has frozen only with more. */
export const ALL_CORES = Math.min(availableParallelism(), 8);

const KERNEL_OPTIONS = [
  'console=ttyS0 loglevel=5 panic=60 net.ifnames=0',
  // An emulated processor does not speculate, and on a busy host it would be mistaken for a dead one.
  'mitigations=off nowatchdog no_timer_check',
  // With fixed addresses QEMU translates a program once, not at every start: commands run four times as fast.
  'norandmaps',
  // Any other clock is an emulated device, which is slow to read.
  'tsc=reliable',
  // So that a frozen kernel says where: blocked tasks by itself, and every processor when it is interrupted.
  'sysctl.kernel.hung_task_timeout_secs=20 unknown_nmi_panic panic_print=0x40',
  // Without udev, systemd would wait 90 s for the console to appear.
  'systemd.mask=serial-getty@ttyS0.service',
];

const SSE4 = ',+ssse3,+sse4.1,+sse4.2';

const share = (tag, path) => [
  '-virtfs',
  `local,mount_tag=${tag},path=${path.replaceAll(',', ',,')},readonly=on,security_model=none,multidevs=remap`,
];

/**
 * Boots Debian's kernel in QEMU, with `radios` virtual radios in `vm.air` and no network card. It sees the host's
 * files at their usual paths, and what it writes stays in its memory. With `root`, that folder boots as well, under
 * its own init: `vm.system` runs commands there, with the host's files at /host. With `disk`, an ext4 image, what that
 * system writes goes there; closing the VM is then a power cut, which loses whatever had not reached the disk. Its
 * processor is the plainest amd64, and a dashboard needs `sse4`.
 */
export async function bootVm({
  radios = 0,
  country = null,
  root = null,
  disk = null,
  megabytes = 4096,
  cores = 1,
  sse4 = false,
} = {}) {
  const kernel = await debianKernel();
  const work = mkdtempSync(`${tmpdir()}/rooftop-vm-`);
  let vm;
  try {
    const variables = {
      NODE: process.execPath,
      SERVER,
      MODULES: realpathSync(kernel.modules),
      SYSTEM: root ? 'yes' : '',
      DISK: disk ? 'yes' : '',
      PATH_INSIDE: MACHINE_PATH,
    };
    mkdirSync(`${work}/settings`);
    const lines = Object.entries(variables).map(([name, value]) => `${name}=${quote(value)}\n`);
    writeFileSync(`${work}/settings/variables`, lines.join(''));
    // prettier-ignore
    vm = await Machine.launch([
      'qemu-system-x86_64', '-accel', 'tcg,thread=multi', '-cpu', `qemu64${sse4 ? SSE4 : ''}`, '-smp', `${cores}`,
      '-m', `${megabytes}`, '-nodefaults', '-nic', 'none', '-display', 'none', '-no-reboot',
      '-kernel', kernel.image, '-initrd', makeInitramfs(kernel, work, disk !== null),
      '-append', KERNEL_OPTIONS.join(' '),
      '-chardev', 'socket,id=console,fd=3', '-serial', 'chardev:console',
      '-chardev', `socket,id=monitor,fd=${MONITOR}`, '-mon', 'monitor',
      '-device', 'virtio-serial', '-chardev', 'stdio,id=server,signal=off', '-device', 'virtserialport,chardev=server',
      ...share('host', '/'), ...share('settings', `${work}/settings`), ...(root ? share('system', root) : []),
      ...(disk ? ['-drive', `file=${disk.replaceAll(',', ',,')},format=raw,if=virtio,cache=unsafe`] : []),
    ], ['pipe', 'pipe', 'pipe', 'pipe', 'pipe']);
    watchForFreeze(vm, () => vm.link.write(MONITOR, 'nmi\n'));
    holdTimestampsOn(vm);
    await vm.installRooftop();
    if (root) vm.system = await bootedSystem(vm);
    vm.air = await Air.create(vm, radios, country);
    return vm;
  } catch (error) {
    await vm?.close();
    throw error;
  } finally {
    rmSync(work, { recursive: true });
  }
}

async function bootedSystem(vm) {
  const path = 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
  const system = new Shell(vm.link, ['nsenter', '--target=1', '--mount', '--root', '--wd', 'env', path]);
  const booted = async () => /^(running|degraded)/.test((await system.attempt('systemctl is-system-running')).stdout);
  await waitFor('systemd to finish booting', booted, { seconds: 240, explain: () => vm.console });
  return system;
}
