// Namespaces have no systemd, so this starts the agent and the installer as its units would.
const SYSTEMCTL = `#!/bin/sh
stop() {
  rm -f /run/wanted
  if pid=$(cat /run/agent.pid 2>/dev/null) && kill "$pid"; then
    while [ "$(cat /run/agent.pid 2>/dev/null)" = "$pid" ]; do sleep 0.1; done
  fi
}
case "$*" in
*'restart rooftop.service') stop; touch /run/wanted ;;
*'start rooftop.service') touch /run/wanted ;;
*'stop rooftop.service') stop ;;
esac
`;

/** Gives a node a /usr and an /opt of its own, and installs a .deb or a tarball there. */
export async function installOn(node, file: string) {
  const isDeb = file.endsWith('.deb');
  await node.run(`
    for top in usr opt; do
      mkdir -p /run/layers/$top /run/layers/$top.work
      mount -t overlay -o lowerdir=/$top,upperdir=/run/layers/$top,workdir=/run/layers/$top.work overlay /$top
    done`);
  await node.writeFile('/usr/local/sbin/systemctl', SYSTEMCTL, '755');
  await node.run('mkdir -p /run/systemd/system /run/unpacked');
  const unpack = `tar -xzf ${file} -C /run/unpacked --strip-components=1; /run/unpacked/install.sh; rm -r /run/unpacked`;
  await node.run(isDeb ? ['dpkg', '-i', file] : unpack, { env: { ROOFTOP_UPDATING: 'yes' } });
  const home = isDeb ? '/usr/lib/rooftop' : '/opt/rooftop';
  node.program = [`${home}/rooftop`];
  node.agent = node.spawn(`
    touch /run/wanted
    while sleep 0.5; do [ ! -e /run/rooftop/update-request ] || sh ${home}/update.sh install || true; done &
    while sleep 0.2; do
      [ -e /run/wanted ] || continue
      ${home}/rooftop run &
      echo $! >/run/agent.pid
      wait $! || true
      rm /run/agent.pid
    done`);
}
