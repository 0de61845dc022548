//! Real bytes. A slot is a weighted sum of files, and a file is a weighted sum of slots.

use super::field;
use crate::{Error, Input};

/// The output is summed in pieces of this size, each of which stays in the first-level cache.
const PIECE: usize = 8192;

/// Fills `slot` with its mix of `files`. `coefficients` is its row of the code.
///
/// There is one buffer a file. Those whose coefficient is 0 are not read, and may be empty.
///
/// # Errors
///
/// There is not one buffer a coefficient, or one that is read differs in length from `slot`.
pub fn encode<F>(coefficients: &[u8], files: F, slot: &mut [u8]) -> Result<(), Error>
where
    F: IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
{
    combine(coefficients, files.into_iter(), slot)
}

/// Fills `file` from `slots`. `coefficients` is its row of the reader's
/// [`Recovery`](super::Recovery).
///
/// There is one buffer a slot. Those whose coefficient is 0 are not read, and may be empty.
///
/// # Errors
///
/// There is not one buffer a coefficient, one that is read differs in length from `file`, or
/// every coefficient is 0.
pub fn decode<S>(coefficients: &[u8], slots: S, file: &mut [u8]) -> Result<(), Error>
where
    S: IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
{
    // Zeros must not pass for the contents of a lost file.
    if coefficients.iter().all(|&coefficient| coefficient == 0) {
        return Err(Error::Range(Input::Code, 0));
    }
    combine(coefficients, slots.into_iter(), file)
}

fn combine(
    coefficients: &[u8],
    sources: impl Iterator<Item: AsRef<[u8]>> + Clone,
    sum: &mut [u8],
) -> Result<(), Error> {
    if sources.clone().take(coefficients.len() + 1).count() != coefficients.len() {
        return Err(Error::Length(Input::Data));
    }
    let terms = sources.zip(coefficients).filter(|&(_, &coefficient)| coefficient != 0);
    for (source, _) in terms.clone() {
        Error::expect_length(Input::Data, source.as_ref(), sum.len())?;
    }
    for (index, piece) in sum.chunks_mut(PIECE).enumerate() {
        piece.fill(0);
        for (source, &coefficient) in terms.clone() {
            let rest = source.as_ref().get(index * PIECE..).unwrap_or_default();
            field::add_scaled(piece, coefficient, rest);
        }
    }
    Ok(())
}
