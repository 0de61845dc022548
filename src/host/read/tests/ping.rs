//! The output of each kind of ping.

use super::*;

/// Loads a folder in which the site `a` has this `output`.
fn pinged(output: &str, flags: &str) -> Result<Input, String> {
    Folder::new().with("ping/a.txt", output).load(&format!("--files 1 --rtt @ping {flags}"))
}

const LINUX: &str = "PING b (192.0.2.7) 56(84) bytes of data.\n\
    64 bytes from 192.0.2.7: icmp_seq=1 ttl=57 time=11.0 ms\n\n--- b ping statistics ---\n\
    2 packets transmitted, 2 received, 0% packet loss, time 1001ms\n\
    rtt min/avg/max/mdev = 11.0/12.0/13.0/1.0 ms, pipe 2\n";

#[test]
fn each_summary_goes_to_its_own_host() {
    for to_c in [
        "PING6(56=40+8+8 bytes) 2001:db8::1 --> 2001:db8::9\n--- c ping6 statistics ---\n\
         round-trip min/avg/max/std-dev = 29.0/30.0/31.0/0.8 ms\n",
        "----c PING Statistics----\nround-trip (ms)  min/avg/max/stddev = 29/30/31/1\n",
        "\r\nPinging c [192.0.2.9] with 32 bytes of data:\r\n\
         Reply from 192.0.2.9: bytes=32 time=29ms TTL=55\r\n\r\nPing statistics for 192.0.2.9:\r\n\
         Packets: Sent = 4, Received = 4, Lost = 0 (0% loss),\r\n\
         Approximate round trip times in milli-seconds:\r\n\
         Minimum = 29ms, Maximum = 33ms, Average = 30ms\r\n",
        "Ping wird ausgeführt für c [2001:db8::9] mit 32 Bytes Daten:\n\
         Ping-Statistik für 2001:db8::9:\n    Minimum = 29ms, Maximum = 33ms, Mittelwert = 30ms\n",
        "c : [0], 64 bytes, 28.0 ms (28.0 avg, 0% loss)\nc     : 28.0 - 29.0 33.0\n",
        "2031-05-01 10:00:00 --- c ping statistics ---\n\
         2031-05-01 10:00:00 rtt min/avg/max/mdev = 29/30/31/1 ms\n",
        "05/01/2031\nDate: 5/21/31\nTaken: 2031/05/01 10:00:00\n1/2/3\n29/30/31/1:c\ncount : 3\n",
    ] {
        let input = pinged(&format!("{LINUX}{to_c}"), "--multi-hop").unwrap();
        assert_eq!(names(&input.sites), ["a", "b", "c"], "{to_c}");
        assert_eq!(input.rtt[..3], [0, 12_000, 30_000], "{to_c}");
    }
    let headless = format!("{LINUX}--- c who knows ---\nrtt min/avg/max = 29/30/31 ms\n");
    assert_refused(pinged(&headless, ""), "a.txt, line 8: no line above this summary says");
}

#[test]
fn a_host_that_never_answered_is_a_gap() {
    for to_c in [
        "c : xmt/rcv/%loss = 5/0/100%\n",
        "c : - - -\n",
        "--- c ping statistics ---\n5 packets transmitted, 0 received, 100% packet loss\n",
        "PING c (192.0.2.9) 56(84) bytes of data.\n",
        "Pinging c [192.0.2.9] with 32 bytes of data:\nRequest timed out.\nPing statistics for 192.0.2.9:\n",
        "ping: c: Name or service not known\n",
        "Ping request could not find host c. Please check the name and try again.\n",
    ] {
        for output in [format!("{LINUX}{to_c}"), format!("{to_c}{LINUX}")] {
            assert_refused(pinged(&output, ""), r#"no ping was answered from "a" to "c""#);
            assert_eq!(pinged(&output, "--gaps drop").unwrap().rtt, [0, 12_000, 12_000, 0]);
        }
    }
}

#[test]
fn the_unit_that_ping_prints_holds() {
    assert_eq!(pinged(LINUX, "--rtt-unit us").unwrap().rtt[1], 12_000);
    assert_eq!(
        pinged("b : xmt/rcv/%loss = 3/3/0%, min/avg/max = 1/2/3", "--rtt-unit s").unwrap().rtt[1],
        2000
    );
    assert_eq!(pinged("100/200/300/4:b", "--rtt-unit us").unwrap().rtt[1], 200);
}

#[test]
fn the_samples_of_fping_may_be_combined() {
    assert_eq!(pinged("b : 10.0 90.0 - 11.0\n", "--samples median").unwrap().rtt[1], 11_000);
}
