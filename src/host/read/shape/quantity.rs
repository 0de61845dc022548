//! What the words of a heading say that its numbers measure.

fn has(words: &[String], any: &[&str]) -> bool {
    words.iter().any(|word| any.contains(&word.as_str()))
}

fn ends_with(words: &[String], any: &[&str]) -> bool {
    has(&words[words.len().saturating_sub(1)..], any)
}

const UNITS_OF_TIME: &[&str] = &[
    "ms",
    "msec",
    "millis",
    "milliseconds",
    "us",
    "µs",
    "usec",
    "micros",
    "microseconds",
    "ns",
    "nanos",
    "nanoseconds",
    "sec",
    "secs",
    "seconds",
];

/// If they name a length, the kilometres in its unit, which is 1 unless stated.
pub fn kilometres(words: &[String]) -> Option<f64> {
    let is_length = has(words, &["dist", "distance", "length", "len"]);
    if has(words, UNITS_OF_TIME) {
        None
    } else if has(words, &["km", "kms", "kilometres", "kilometers"]) {
        Some(1.0)
    } else if has(words, &["miles", "mile"]) || (is_length && has(words, &["mi"])) {
        Some(1.609344)
    } else if has(words, &["metres", "meters"]) || (is_length && has(words, &["m"])) {
        Some(0.001)
    } else {
        is_length.then_some(1.0)
    }
}

/// Whether they name a length by its unit, which leaves no doubt.
pub fn has_unit_of_length(words: &[String]) -> bool {
    has(words, &["km", "kms", "kilometres", "kilometers", "miles", "metres", "meters"])
        && !has(words, UNITS_OF_TIME)
}

/// Whether they name something about a link that is not how long it takes.
pub fn is_no_rtt(words: &[String]) -> bool {
    const OTHERS: &[&str] = &[
        "hops",
        "loss",
        "lost",
        "jitter",
        "stddev",
        "stdev",
        "mdev",
        "bandwidth",
        "mbps",
        "gbps",
        "throughput",
        "speed",
        "capacity",
        "bytes",
        "price",
        "ttl",
        "count",
        "samples",
        "success",
    ];
    kilometres(words).is_some() || has(words, OTHERS)
}

pub fn is_rtt(words: &[String]) -> bool {
    let is_time =
        has(words, &["rtt", "latency", "delay", "ping", "time"]) || has(words, UNITS_OF_TIME);
    is_time && !is_no_rtt(words)
}

/// Whether they name something about one request that cannot be a number of requests.
pub fn is_no_weight(words: &[String]) -> bool {
    const TIMES: &[&str] = &["duration", "latency", "elapsed", "ttfb", "rtt", "delay", "taken"];
    const DETAILS: &[&str] = &[
        "time",
        "timestamp",
        "epoch",
        "age",
        "ttl",
        "code",
        "port",
        "pid",
        "asn",
        "version",
        "hour",
        "minute",
        "day",
        "week",
    ];
    let is_count = has(words, &["per"]) || ends_with(words, &["count", "total"]);
    let is_counted = has(words, &["requests", "hits", "reads", "writes", "views", "count"]);
    !is_count
        && (has(words, TIMES)
            || (!is_counted && (ends_with(words, UNITS_OF_TIME) || ends_with(words, DETAILS))))
}

/// Whether they name a number of bytes.
pub fn is_size(words: &[String]) -> bool {
    has(words, &["bytes", "byte", "size", "length", "kb", "mb", "gb", "tb"])
}
