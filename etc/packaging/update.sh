#!/bin/sh
# Installs the release that the agent asks for, and goes back to the one before unless it passes its trial.
#
#   update.sh install    takes the agent's request
#   update.sh roll-back  undoes whatever is open; it is run from a copy, at boot or after a failure
#
# While $open exists, the installed files count for nothing: it holds the whole of the release before, its state and a
# copy of this script. Nothing here needs Node, or any file of the new release. The files in $run are shared with
# agent/daemon/updates/installer.ts.
set -eu
umask 022
export LC_ALL=C DEBIAN_FRONTEND=noninteractive ROOFTOP_UPDATING=yes PATH="$PATH:/usr/sbin:/sbin"
run=/run/rooftop
work=/var/lib/rooftop-update
open=$work/open
draft=$work/draft
unit=/etc/systemd/system/rooftop-roll-back.service
wanted=/etc/systemd/system/multi-user.target.wants/rooftop-roll-back.service
# Far more than a slow card needs. It ends a package's script that hangs.
patience=1800

record() {
  [ "$1" = interrupted ] || echo "update to $version: $1: $2"
  echo "$serial $1 $tries $2" >"$work/result.new"
  sync "$work/result.new"
  mv "$work/result.new" "$work/result"
  sync "$work"
}

refuse() {
  rm -rf "$draft"
  record "$1" "$2"
  rm -f "$run/update-taken"
  exit 0
}

uptime() { cut -d. -f1 /proc/uptime; }
free_kb() { df -Pk "$1" | awk 'NR == 2 { print $4 }'; }

# The node's identity must never go back, since it holds the newest secrets and revocations.
each_state_file() {
  folder=$1
  shift
  find "$folder/" -mindepth 1 -maxdepth 1 ! -name 'identity.json*' ! -name updates ! -name '*.new' -exec "$@"
}

check_package() {
  [ "$(sha256sum <"$file" | cut -d' ' -f1)" = "$sha256" ] || refuse unable 'its copy of the package is damaged'
  if [ "$format" = deb ]; then
    found=$(dpkg-deb -W --showformat '${Package} ${Version} ${Architecture}' "$file") || found='no package'
    [ "$found" = "rooftop $version $(dpkg --print-architecture)" ] || refuse failed "the file holds $found"
    dpkg --compare-versions "$version" gt "$(dpkg-query -Wf '${Version}' rooftop)" ||
      refuse unable 'the release is older than what it runs'
    new_kb=$(dpkg-deb -f "$file" Installed-Size)
  else
    found=$(tar -xzOf "$file" "rooftop-$version-linux-$arch/build.json") || found=''
    [ "$found" = "{\"format\":\"tar\",\"arch\":\"$arch\",\"version\":\"$version\"}" ] ||
      refuse failed "the file is not the tarball of $version for $arch"
    new_kb=$((2 * $(gzip -dc "$file" | wc -c) / 1024))
  fi
  old_kb=$(du -sk "$home" | cut -f1)
  # The copy of the old release, the room to put it back, and the new one.
  need_kb=$((2 * old_kb + ${new_kb:-$old_kb} + 32768))
  for folder in "$work" "$home"; do
    lacking=$((need_kb - $(free_kb "$folder")))
    [ "$lacking" -le 0 ] || refuse unable "its disk is too full; free $((lacking / 1000 + 1)) MB"
  done
}

# Makes the installed files into a package again, so that dpkg itself can go back and its database stays true.
repack() {
  mkdir -p "$draft/tree/DEBIAN"
  dpkg-query -L rooftop | while read -r path; do
    # A folder of the system's, such as /lib, may be a link too.
    if [ -f "$path" ] || { [ -L "$path" ] && [ "${path#"$home"/}" != "$path" ]; }; then printf '%s\0' "$path"; fi
  done >"$draft/files"
  xargs -0 cp -Pl --parents -t "$draft/tree" <"$draft/files" 2>/dev/null ||
    xargs -0 cp -Pp --remove-destination --parents -t "$draft/tree" <"$draft/files"
  dpkg-query -s rooftop | grep -v '^\(Status\|Config-Version\):' >"$draft/tree/DEBIAN/control"
  for path in $(dpkg-query --control-path rooftop); do cp -p "$path" "$draft/tree/DEBIAN/${path##*.}"; done
  dpkg-deb --root-owner-group -Znone --build "$draft/tree" "$draft/previous.deb" >/dev/null
  rm -rf "$draft/tree" "$draft/files"
}

prepare() {
  mkdir -m 700 "$draft"
  if [ "$format" = deb ]; then repack; else cp -a "$home" "$draft/previous"; fi
  # Given up before going back, so that a disk that has filled meanwhile cannot prevent it.
  fallocate -l "${old_kb}K" "$draft/room" || head -c "${old_kb}K" /dev/zero >"$draft/room"
  mkdir "$draft/state"
  each_state_file "$state" cp -a -t "$draft/state" {} +
  printf %s "$state" >"$draft/state-dir"
  cp "$home/update.sh" "$draft/update.sh"
  # No package owns this unit, so none can break it. It stays afterwards: systemd may kill a unit whose file has gone.
  cat >"$unit" <<UNIT
[Unit]
Description=Return Rooftop to the release before an unfinished update
ConditionPathExists=$open
Before=rooftop.service
StartLimitIntervalSec=0

[Service]
Type=oneshot
ExecStart=/bin/sh $open/update.sh roll-back
# However that ends, the node must not be left without its agent.
ExecStopPost=-/bin/systemctl --no-block start rooftop.service
TimeoutStartSec=$patience
Restart=on-failure
RestartSec=60
UNIT
  mkdir -p "${wanted%/*}"
  ln -sf "$unit" "$wanted"
  systemctl daemon-reload
}

put_in() {
  if [ "$format" = deb ]; then
    timeout -k 10 "$patience" dpkg -i "$file"
  else
    mkdir "$open/new" && tar -xzf "$file" -C "$open/new" --strip-components=1 --no-same-owner &&
      timeout -k 10 "$patience" sh "$open/new/install.sh"
  fi
}

put_back() {
  if [ -d "$open/previous" ]; then
    sh "$open/previous/install.sh"
    return
  fi
  was="install ok installed $(dpkg-deb -f "$open/previous.deb" Version)"
  if [ "$(dpkg-query -Wf '${Status} ${Version}' rooftop)" = "$was" ] && [ ! -e "$open/touched" ]; then return; fi
  # dpkg would run these scripts of the new release.
  rm -f /var/lib/dpkg/info/rooftop.prerm /var/lib/dpkg/info/rooftop.postrm
  dpkg -i "$open/previous.deb" && return
  # The node must not wait for dpkg, which may be locked or broken. Its database is put right by a later try.
  dpkg-deb --fsys-tarfile "$open/previous.deb" | tar -xC / --keep-directory-symlink --no-overwrite-dir
  return 1
}

close() {
  sync
  mv "$open" "$draft"
  sync "$work"
  rm -rf "$draft" "$run/update-taken" "$run/update-passed"
}

roll_back() {
  rm -rf "$open/room" "$open/new"
  put_back && whole=yes || whole=no
  if [ ! -e "$open/restored" ] || [ "$(cat "$open/restored")" != yes ]; then
    systemctl daemon-reload
    systemctl stop rooftop.service || true
    state=$(cat "$open/state-dir")
    each_state_file "$state" rm -rf {} +
    each_state_file "$open/state" cp -a -t "$state" {} +
    sync
    echo yes >"$open/restored"
  fi
  [ "$whole" = no ] || close
  systemctl --no-block start rooftop.service
  [ "$whole" = yes ]
}

install_release() {
  home=$(dirname "$(readlink -f "$0")")
  mv "$run/update-request" "$run/update-taken"
  [ ! -e "$open" ] || exit 1
  for field in serial format arch version sha256 trial file state; do IFS= read -r "$field"; done <"$run/update-taken"
  tries=$(awk -v serial="$serial" '$1 == serial { print $3 }' "$work/result" 2>/dev/null) || true
  tries=$((${tries:-0} + 1))
  rm -rf "$draft"
  check_package
  # In a condition, the shell would ignore every failure inside the function.
  set +e
  (set -e; prepare)
  prepared=$?
  set -e
  [ "$prepared" = 0 ] || refuse unable 'it could not keep a copy of its release; see journalctl -u rooftop-update'
  echo "update to $version: installing"
  # This stands unless the script lives to say otherwise.
  record interrupted 'it did not finish'
  : >"$draft/touched"
  sync
  mv "$draft" "$open"
  sync "$work"

  if put_in >"$run/update-log" 2>&1; then
    cat "$run/update-log"
    systemctl daemon-reload
    rm -f "$run/update-passed"
    systemctl --no-block restart rooftop.service || true
    deadline=$(($(uptime) + trial))
    until [ -e "$run/update-passed" ] || [ "$(uptime)" -ge "$deadline" ]; do sleep 1; done
    if [ -e "$run/update-passed" ]; then
      close
      rm -f "$work/result"
      echo "update to $version: it passed its trial"
      return
    fi
    rm -f "$open/room"
    record failed "it was not back in the mesh within $trial s, and returned to the release before"
  else
    cat "$run/update-log"
    rm -f "$open/room"
    if grep -q '^dpkg: error: .*lock' "$run/update-log"; then
      rm "$open/touched"
      record unable 'another program was using dpkg'
    else
      record failed 'the package did not install; see journalctl -u rooftop-update'
    fi
  fi
  roll_back
}

mkdir -p "$work"
exec 9>"$work/lock"
flock 9
case "${1:-}" in
install)
  trap 'rm -f "$run/update-taken"' EXIT
  install_release
  ;;
roll-back) [ ! -e "$open" ] || roll_back ;;
*)
  echo 'usage: update.sh install | roll-back' >&2
  exit 2
  ;;
esac
