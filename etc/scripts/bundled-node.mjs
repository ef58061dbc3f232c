// Runs a command with the Node.js that the amd64 package bundles first on the PATH. Needs micromamba.
import { spawnSync } from 'node:child_process';
import { ARCHITECTURES } from '../packaging/architectures.mjs';
import { fetchCondaForge } from '../packaging/runtime.mjs';

const [program, ...args] = process.argv.slice(2);
const PATH = `${await fetchCondaForge(ARCHITECTURES.amd64.condaForge)}/bin:${process.env.PATH}`;
const { status, error } = spawnSync(program, args, { stdio: 'inherit', env: { ...process.env, PATH } });
if (error) throw error;
process.exitCode = status ?? 1;
