#!/busybox sh
# Process 1 of the lab's VM. It mounts the host's files read-only under a layer of memory, and starts server.mjs there.
# The host's share named "settings" holds the variables NODE, SERVER, MODULES, SYSTEM, DISK and PATH_INSIDE.
set -e
/busybox mkdir -p /bin /proc /sys /dev /settings
/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
for module in /modules/*; do insmod "$module"; done

share() { mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 "$1" "$2"; }
share settings /settings
. /settings/variables

# Makes the share $1 into a writable root at /$1.
prepare() {
  mkdir -p "/$1" "/layers/$1/lower" "/layers/$1/memory"
  share "$1" "/layers/$1/lower"
  if [ "$1" = system ] && [ -n "$DISK" ]; then
    mount -t ext4 /dev/vda "/layers/$1/memory"
  else
    mount -t tmpfs -o size=75% tmpfs "/layers/$1/memory"
  fi
  mkdir -p "/layers/$1/memory/upper" "/layers/$1/memory/work"
  mount -t overlay -o "lowerdir=/layers/$1/lower,upperdir=/layers/$1/memory/upper,workdir=/layers/$1/memory/work" \
    overlay "/$1"
  mkdir -p "/$1/usr/lib/modules"
  mount --bind "/layers/host/lower$MODULES" "/$1/usr/lib/modules"
}

prepare host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t debugfs debugfs /host/sys/kernel/debug
mount -t devtmpfs devtmpfs /host/dev
mkdir -p /dev/pts /dev/shm
mount -t devpts devpts /host/dev/pts
mount -t tmpfs -o mode=755 tmpfs /host/run
ln -s /proc/self/fd /dev/fd
ln -s fd/0 /dev/stdin
ln -s fd/1 /dev/stdout
ln -s fd/2 /dev/stderr
ip link set lo up
until [ -e /dev/vport*p1 ]; do sleep 0.1; done

export NODE SERVER PATH_INSIDE HOME=/root LANG=C.UTF-8
serve='cd /host; mount --move . /; exec chroot . /bin/sh -c "PATH=\$PATH_INSIDE; \"\$NODE\" \"\$SERVER\" /dev/vport*p1; exit"'
[ -n "$SYSTEM" ] || exec sh -c "$serve"

# Another root boots with its own init, and the server keeps the host's files in a mount namespace beside it.
prepare system
mkdir -p /system/host /system/usr/lib/firmware
mount --bind /layers/host/lower /system/host
for file in regulatory.db regulatory.db.p7s; do
  [ -L "/system/usr/lib/firmware/$file" ] || cp "/host/usr/lib/firmware/$file-debian" "/system/usr/lib/firmware/$file"
done
unshare -m sh -c "touch /unshared; $serve" &
until [ -e /unshared ]; do sleep 0.1; done
cd /system
mount --move . /
exec chroot . /sbin/init
