// Has OpenSSH's server accept one more list of keys for root. No authorized_keys file is read or written.
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../../text/input-error.js';
import { textOf } from '../host/files.js';

const CONFIG = '/etc/ssh/sshd_config';
const FOLDER = `${CONFIG}.d`;
const DROP_IN = `${FOLDER}/rooftop.conf`;
const PID_FILE = '/run/sshd.pid';

/** Null takes the list away. Writes only what has changed, which spares the flash. */
export function offerKeys(file: string, keys: string[] | null): void {
  if (keys === null) {
    // The list goes last, since it tells the next start that there is something left to do.
    replace(file, '');
    setDropIn(null);
    return rmSync(file);
  }
  replace(file, keys.map((key) => `${key}\n`).join(''));
  const obstacle = findObstacle();
  setDropIn(obstacle ? null : dropInFor(file));
  if (obstacle) throw new Error(`the operators' SSH keys cannot log in: ${obstacle}, or set keys = no in [ssh]`);
}

/** AuthorizedKeysFile would replace the owner's setting, where a command adds to it. */
function dropInFor(file: string): string {
  return `# Rooftop keeps this file while its config has keys = yes in [ssh].
Match User root
  AuthorizedKeysCommand /bin/cat "${file.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"
  AuthorizedKeysCommandUser root
`;
}

function findObstacle(): string | null {
  const config = textOf(CONFIG);
  if (config === null) return 'install the package openssh-server and restart rooftop';
  if (!existsSync(FOLDER) || !/^\s*Include\s.*sshd_config\.d\/\*/im.test(config)) {
    return `make ${FOLDER}, put "Include ${FOLDER}/*.conf" at the top of ${CONFIG} and restart ssh and rooftop`;
  }
  const others = readdirSync(FOLDER).flatMap((name) => (name.endsWith('.conf') ? `${FOLDER}/${name}` : []));
  const rival = [CONFIG, ...others].find(
    (path) => path !== DROP_IN && /^\s*AuthorizedKeysCommand[\s=]+(?!none\s*$)\S/im.test(textOf(path) ?? ''),
  );
  return rival ? `sshd takes only one AuthorizedKeysCommand, so remove that in ${rival}` : null;
}

function setDropIn(text: string | null): void {
  if (textOf(DROP_IN) === text) return;
  try {
    if (text === null) rmSync(DROP_IN);
    else replace(DROP_IN, text, 0o644);
  } catch (error) {
    throw new Error(`cannot change ${DROP_IN}: ${messageOf(error)}; if sshd was installed just now, restart rooftop`);
  }
  // Open sessions carry on. An sshd that is not running reads the file when it starts.
  const pid = Number(textOf(PID_FILE));
  if (textOf(`/proc/${pid}/comm`) === 'sshd\n') process.kill(pid, 'SIGHUP');
}

function replace(path: string, text: string, mode = 0o600): void {
  if (textOf(path) === text) return;
  try {
    writeFileSync(`${path}.new`, text, { mode, flush: true });
    renameSync(`${path}.new`, path);
  } catch (error) {
    // On a full disk, no key is better than a withdrawn one.
    rmSync(path, { force: true });
    throw error;
  }
}
