// Fetches Debian's kernel once, and makes the initramfs that boots it.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { cached } from '../../../etc/scripts/cache.mjs';

/** What it takes to mount the root and reach the host; the rest is loaded from there. */
const BOOT_MODULES = ['virtio_pci', 'virtio_console', '9pnet_virtio', '9p', 'overlay'];
const DISK_MODULES = ['virtio_blk', 'crc32c_generic', 'ext4'];

function run(argv, options) {
  const env = { ...process.env, LC_ALL: 'C', PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  return execFileSync(argv[0], argv.slice(1), { encoding: 'utf8', stdio: 'pipe', env, ...options });
}

/** Gives `{image, modules, root, version}`, downloading the kernel if it is not in the cache. */
export async function debianKernel() {
  const root = await cached('lab/kernel', download);
  const [version] = readdirSync(`${root}/lib/modules`);
  return { root, version, image: `${root}/boot/vmlinuz-${version}`, modules: `${root}/lib/modules` };
}

function download(work) {
  const name = /Depends: (linux-image-\S+)/.exec(run(['apt-cache', 'depends', 'linux-image-amd64']))?.[1];
  if (!name)
    throw new Error('apt knows no linux-image-amd64. The radio lab needs Debian on amd64; try apt-get update.');
  console.error(`Downloading ${name} into .cache/lab…`);
  run(['apt-get', 'download', name], { cwd: work });
  run(['dpkg-deb', '-x', readdirSync(work)[0], 'root'], { cwd: work });
  run(['depmod', '-b', `${work}/root`, name.replace('linux-image-', '')]);
  return `${work}/root`;
}

/** Writes an initramfs into the empty folder `work`, and gives its path. */
export function makeInitramfs(kernel, work, hasDisk = false) {
  const tree = `${work}/tree`;
  mkdirSync(`${tree}/modules`, { recursive: true });
  copyFileSync('/bin/busybox', `${tree}/busybox`);
  copyFileSync(new URL('init.sh', import.meta.url), `${tree}/init`);
  const modules = [...BOOT_MODULES, ...(hasDisk ? DISK_MODULES : [])];
  const steps = run(['modprobe', '-d', kernel.root, '-S', kernel.version, '--show-depends', '-a', ...modules]);
  const files = new Set([...steps.matchAll(/^insmod (.+\.ko\S*)/gm)].map((match) => match[1]));
  // ext4 is offered this one too, and the emulated processor cannot run it.
  for (const file of files) if (file.includes('crc32c-intel')) files.delete(file);
  // The numbers keep them in the order that they must be loaded in.
  [...files].forEach((file, index) => copyFileSync(file, `${tree}/modules/${100 + index}-${basename(file)}`));
  run(['sh', '-ec', 'chmod +x init; find . | ./busybox cpio -o -H newc >../initramfs'], { cwd: tree });
  return `${work}/initramfs`;
}
