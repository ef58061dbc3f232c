#!/bin/sh
# Installs or upgrades Rooftop from this folder. /etc/rooftop and /var/lib/rooftop are left as they are.
set -eu
source=$(dirname "$(readlink -f "$0")")
home=/opt/rooftop

fail() {
  echo "install.sh: $1" >&2
  exit 1
}

[ "$(id -u)" = 0 ] || fail 'this needs root; run it with sudo'
[ ! -e /usr/lib/rooftop/node ] || fail 'Rooftop is installed from a .deb; upgrade it with one, or remove that first'
"$source/rooftop" --version >/dev/null ||
  fail "this build does not run here; it needs glibc 2.28 or later, the tarball for $(uname -m), and Node.js 20 or later if it brings none"

# The old copy goes only once the new one is whole.
mkdir -p /opt /usr/local/bin /usr/local/share/man/man8
rm -rf "$home.new" "$home.old"
cp -RP --preserve=mode "$source" "$home.new"
sync
[ ! -e "$home" ] || mv "$home" "$home.old"
mv "$home.new" "$home"
rm -rf "$home.old"
ln -sf "$home/rooftop" /usr/local/bin/rooftop
ln -sf "$home/rooftop.8" /usr/local/share/man/man8/rooftop.8

if [ -d /run/systemd/system ]; then
  unit=/etc/systemd/system/rooftop.service
  [ -e "$unit" ] && first=no || first=yes
  sed "s|/usr/bin/rooftop|$home/rooftop|" "$home/rooftop.service" >"$unit"
  for name in rooftop-update.path rooftop-update.service; do
    sed "s|/usr/lib/rooftop|$home|" "$home/$name" >"/etc/systemd/system/$name"
  done
  systemctl daemon-reload
  [ "$first" = no ] || systemctl --quiet enable rooftop.service
  # update.sh restarts the agent itself.
  [ -n "${ROOFTOP_UPDATING:-}" ] || systemctl try-restart rooftop.service
else
  echo 'There is no systemd here: have your init system keep "rooftop run" running.'
fi
echo "Installed in $home."
[ -e /etc/rooftop/rooftop.conf ] || \
  echo 'Next, run "sudo rooftop init", or restart this machine and open http://rooftop.internal/ on its LAN.'
