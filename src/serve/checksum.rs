//! The CRC-32 of zlib and Ethernet, which every language has at hand.

/// The polynomial, lowest power first.
const POLYNOMIAL: u32 = 0xEDB8_8320;

/// The bytes taken at a time. Each has a table of 1 KiB, which a small part can spare only once.
const LANES: usize = if usize::BITS >= 64 { 16 } else { 1 };

/// What each value of a byte leaves once it is divided out, with so many zero bytes after it.
static REMAINDERS: [[u32; 256]; LANES] = {
    let mut tables = [[0; 256]; LANES];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut bit) = (byte as u32, 0);
        while bit < 8 * LANES {
            rest = if rest & 1 == 1 { rest >> 1 ^ POLYNOMIAL } else { rest >> 1 };
            tables[bit / 8][byte] = rest;
            bit += 1;
        }
        byte += 1;
    }
    tables
};

/// The checksum of some bytes and then `bytes`, where `before` is that of the first. That of none is 0.
pub(super) fn crc32(before: u32, bytes: &[u8]) -> u32 {
    let (runs, tail) = bytes.as_chunks::<LANES>();
    let rest = runs.iter().fold(!before, divide);
    !tail.iter().fold(rest, |rest, &byte| divide(rest, &[byte]))
}

/// What is left once `run` has followed bytes that left `rest`.
#[inline]
fn divide<const LENGTH: usize>(rest: u32, run: &[u8; LENGTH]) -> u32 {
    let past = |bytes: usize| rest.checked_shr(8 * bytes as u32).unwrap_or(0);
    let left = |at: usize| REMAINDERS[LENGTH - 1 - at][usize::from(run[at] ^ past(at) as u8)];
    (0..LENGTH).map(left).fold(past(LENGTH), |sum, left| sum ^ left)
}
