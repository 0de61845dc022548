//! Files that are named after their sites.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

const BUFFER: usize = 1 << 16;
/// Logs are filed by year, month and day at most; anything far deeper is a loop of links.
const MAX_DEPTH: usize = 16;

/// The text of a file, unpacked if it is gzipped, and without its byte-order mark.
pub fn open(path: &Path) -> io::Result<impl BufRead + use<>> {
    let mut file = BufReader::with_capacity(BUFFER, File::open(path)?);
    let bytes: Box<dyn Read> = match file.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(file)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] | [b'B', b'Z', b'h', ..] => {
            return Err(io::Error::other("this is compressed, and not by gzip; unpack it"));
        }
        _ => Box::new(file),
    };
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
    Ok(BufReader::with_capacity(BUFFER, text))
}

/// What `folder` holds that is not hidden, sorted by name.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            entries.push(entry.path());
        }
    }
    entries.sort();
    Ok(entries)
}

/// `path` itself if it is no folder, and otherwise every file under it that is not hidden.
pub fn files_under(path: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut waiting) = (Vec::new(), vec![(path.to_owned(), 0)]);
    while let Some((path, depth)) = waiting.pop() {
        if !path.is_dir() {
            files.push(path);
        } else if depth == MAX_DEPTH {
            return Err(io::Error::other(format!("its folders are over {MAX_DEPTH} deep")));
        } else {
            waiting.extend(entries(&path)?.into_iter().rev().map(|entry| (entry, depth + 1)));
        }
    }
    Ok(files)
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The sites that a file called `name` may be of, longest first.
///
/// A site's name ends at a dot, a date or the word `access`. It ends at no other dash, or the log
/// of an unknown `eu-2` would count for `eu`.
pub fn site_names(name: &str) -> impl Iterator<Item = &str> {
    let name = ["access-", "access_", "access."]
        .iter()
        .find_map(|word| name.strip_prefix(word))
        .unwrap_or(name);
    let cuts = name.rmatch_indices(['.', '-', '_']).filter(|&(at, mark)| {
        let rest = &name[at + 1..];
        let is_date = rest.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        mark == "." || is_date || rest.starts_with("access")
    });
    [name].into_iter().chain(cuts.map(|(at, _)| &name[..at]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_is_named_up_to_a_dot_a_date_or_the_word_access() {
        let names =
            ["eu-1", "eu-1.log.2.gz", "eu-1-2026-03-14.log", "eu-1_access.log", "access-eu-1.log"];
        for name in names {
            assert_eq!(site_names(name).last(), Some("eu-1"), "{name}");
        }
    }
}
