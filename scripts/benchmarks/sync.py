"""How far apart three daemons start the frame that one multicast sync packet latches."""

import os
import time
from statistics import median

from tests.rig.daemon import wait_for
from tests.rig.lan import COUNT, lan


def run(bench):
    if os.geteuid():
        print("  skipped: network namespaces need root")
        return
    with lan(bench.daemon) as net:
        net.start_syncing()
        skews_s = []
        for _ in range(30):
            time.sleep(0.3)  # until every bus is idle
            net.send_frames([os.urandom(3 * COUNT)] * 3)
            for daemon in net.daemons:
                daemon.pi.bus.new_transfers()
            net.sync()
            time.sleep(0.05)
            firsts = [wait_for(daemon.pi.bus.new_transfers)[0] for daemon in net.daemons]
            skews_s.append(max(each.start_s for each in firsts) - min(each.start_s for each in firsts))
    bench.report(f"skew of three daemons with {COUNT:,} LEDs each, median", 1000 * median(skews_s), "ms")
    bench.report("the same, worst of 30", 1000 * max(skews_s), "ms")
    bench.report("the median as a share of the wire time", 100 * median(skews_s) / firsts[0].wire_s, "%")
