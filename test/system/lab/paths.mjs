import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../../..', import.meta.url)).replace(/\/$/, '');
export const SERVER = fileURLToPath(new URL('server.mjs', import.meta.url));

/** Inside a machine: the lab's files, on a tmpfs that the machine and all its nodes see. */
export const LAB_DIR = '/run/lab';
export const MACHINE_PATH = `${LAB_DIR}/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin`;
