#!/bin/busybox sh
# The guest's first process.
/bin/busybox --install -s /bin
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
chmod 1777 /tmp
cd /tmp
# Nothing may run ahead of the device's server: see src/rigs/gadget/gadgetfs.rs.
echo -1 >/proc/sys/kernel/sched_rt_runtime_us
sh -eu /cases.sh && echo "kernel test: all passed on Linux $(uname -r)"
sleep 1
# Unlike `reboot`, this waits for no driver.
echo b >/proc/sysrq-trigger
