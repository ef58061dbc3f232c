// A dashboard on a node of either lab.
import { PASSWORD } from '../../fixtures/dashboard/rig.js';

const DASHBOARD = ['rooftop', 'dashboard', '--db', '/run/dashboard.db'];
const PORT = 8090;
const CURL = ['curl', '-sS', '--fail-with-body', '--noproxy', '*', '-b', '/run/cookies', '-c', '/run/cookies'];

/** Starts one that follows the node's mesh. `call` gets a path of that network, or posts to it if there is a body. */
export async function dashboardOn(node, ...flags: string[]) {
  await node.run([...DASHBOARD, 'user', 'operator'], { input: PASSWORD });
  const server = await node.serve([...DASHBOARD, ...flags], PORT);
  const ask = (path: string, body?: object, csrf = '') => {
    const post = body ? ['--json', JSON.stringify(body), '-H', `X-CSRF-Token: ${csrf}`] : [];
    return node.json([...CURL, ...post, `http://127.0.0.1:${PORT}/api/${path}`]);
  };
  const { csrf } = await ask('login', { name: 'operator', password: PASSWORD });
  await ask('networks', { name: 'Valley', addresses: ['127.0.0.1'], range: '10.0.0.0/8' }, csrf);
  return { call: (path: string, body?: object) => ask(`networks/1/${path}`, body, csrf), stop: () => server.kill() };
}
