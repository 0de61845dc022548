//! What a file may leave in doubt about how it is written.

use encoding_rs::Encoding;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// The code page of text that is not Unicode.
    pub encoding: Option<&'static Encoding>,
    pub decimal: Option<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Point => b'.',
            Self::Comma => b',',
        }
    }
}

pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not a known encoding; some are windows-1250, shift_jis, gbk and utf-16le")
}
