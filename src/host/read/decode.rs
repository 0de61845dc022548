//! Bytes to text: tells what a source holds, and turns any text into UTF-8.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{Error, Result};
use super::memory::InMemory;
use super::source::Reading;
use crate::host::wording::spelt;

/// How much is read ahead to tell a file's encoding and layout.
const AHEAD: usize = 1 << 16;
/// The largest workbook, JSON plan or packed placement, which are read whole.
const MAX_WHOLE: u64 = 1 << 29;

pub enum Content<'a> {
    Folder,
    Workbook(Vec<u8>),
    Packed(Vec<u8>),
    Json(Text<'a>),
    Lines(Text<'a>),
    Exact(&'a InMemory),
}

/// UTF-8 with no byte-order mark.
pub struct Text<'a> {
    /// How the text starts.
    pub ahead: String,
    /// All of it, from the start.
    pub stream: Box<dyn Read + 'a>,
}

pub fn open<'a>(reading: &'a Reading<'a>) -> Result<Content<'a>> {
    let source = reading.source;
    if let Some(table) = source.memory.as_deref() {
        match table {
            InMemory::Text(bytes) => content(bytes.as_slice(), reading),
            exact => Ok(Content::Exact(exact)),
        }
    } else if source.is_stdin() {
        if io::stdin().is_terminal() {
            eprintln!("Reading standard input; end it with Ctrl-D.");
        }
        content(io::stdin(), reading)
    } else if source.path.is_dir() {
        Ok(Content::Folder)
    } else {
        content(File::open(&source.path)?, reading)
    }
}

pub fn content<'a>(bytes: impl Read + 'a, reading: &'a Reading<'a>) -> Result<Content<'a>> {
    let (ahead, bytes) = read_ahead(bytes)?;
    let refuse = |what, hint| Err(Error::new(format_args!("this is {what}")).hint(hint));
    let encoding = match ahead.as_slice() {
        [b'P', b'K', 3, 4, ..] => return Ok(Content::Workbook(whole(bytes)?)),
        [0x89, b'G', b'P', b'K', ..] => return Ok(Content::Packed(whole(bytes)?)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refuse("an old or encrypted workbook", "save it as plain xlsx, or as CSV");
        }
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] => {
            return refuse("compressed", "unpack it into a pipe, and give - as the file");
        }
        ahead => encoding(ahead, reading.dialect.encoding),
    };
    let decoded_from = encoding.or(Encoding::for_bom(&ahead).map(|(marked, _)| marked));
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(encoding).utf8_passthru(true).strip_bom(true);
    let mended = Mended::new(decoder.build(bytes), decoded_from, reading);
    let (ahead, stream) = read_ahead(mended)?;
    let ahead = String::from_utf8_lossy(&ahead).into_owned();
    let unprintable = ahead.chars().filter(|&c| c < ' ' && !c.is_whitespace() && c != '\x1b');
    if unprintable.count() > 4 + ahead.len() / 16 {
        return refuse("not text", "give CSV, TSV, JSON or xlsx");
    }
    let is_json = is_json(&ahead);
    let text = Text { ahead, stream: Box::new(stream) };
    Ok(if is_json { Content::Json(text) } else { Content::Lines(text) })
}

pub fn whole(bytes: impl Read) -> Result<Vec<u8>> {
    let mut all = Vec::new();
    if bytes.take(MAX_WHOLE + 1).read_to_end(&mut all)? as u64 > MAX_WHOLE {
        let cause = format!("the file is over {} MiB", MAX_WHOLE >> 20);
        return Err(Error::new(cause).hint("as CSV it may be of any size"));
    }
    Ok(all)
}

/// The start of `bytes`, and all of them.
fn read_ahead(mut bytes: impl Read) -> io::Result<(Vec<u8>, impl Read)> {
    let mut ahead = Vec::new();
    bytes.by_ref().take(AHEAD as u64).read_to_end(&mut ahead)?;
    Ok((ahead.clone(), Cursor::new(ahead).chain(bytes)))
}

/// The encoding of a file that starts with `ahead`, unless it is UTF-8 or has a mark that tells.
fn encoding(ahead: &[u8], chosen: Option<&'static Encoding>) -> Option<&'static Encoding> {
    // A sample that is full may end in the middle of a character.
    let is_utf8 =
        !ahead.is_ascii() && Encoding::utf8_valid_up_to(ahead) >= ahead.len().min(AHEAD - 3);
    match ahead {
        _ if Encoding::for_bom(ahead).is_some() => None,
        [1..=0xff, 0, 1..=0xff, 0, ..] => Some(UTF_16LE),
        [0, 1..=0xff, 0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => chosen.filter(|&chosen| chosen != UTF_8 && !is_utf8),
    }
}

/// Whether `text` starts as JSON does, and not as a title such as `[draft]` or a cell such as `[ms]`.
fn is_json(text: &str) -> bool {
    let is_comment =
        |line: &&str| line.trim().is_empty() || line.starts_with("//") || line.starts_with("```");
    let lines = text.lines().skip_while(is_comment);
    let mut marks = lines.flat_map(str::chars).filter(|character| !character.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '}') | None) | (Some('['), Some('{' | '[' | ']') | None)
    )
}

/// Passes UTF-8 through, and takes any other byte for Windows-1252.
struct Mended<'a, R> {
    bytes: R,
    /// The encoding that `bytes` were in, if it was not UTF-8.
    decoded_from: Option<&'static Encoding>,
    /// The start of a character that the last read cut in two.
    cut: Vec<u8>,
    ready: Cursor<Vec<u8>>,
    /// Whom to warn, until that is done.
    reading: Option<&'a Reading<'a>>,
}

impl<'a, R: Read> Mended<'a, R> {
    fn new(bytes: R, from: Option<&'static Encoding>, reading: &'a Reading<'a>) -> Self {
        let decoded_from = from.filter(|&from| from != UTF_8);
        Self {
            bytes,
            decoded_from,
            cut: Vec::new(),
            ready: Cursor::default(),
            reading: Some(reading),
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let mut raw = std::mem::take(&mut self.cut);
        raw.reserve(AHEAD);
        if self.bytes.by_ref().take(AHEAD as u64).read_to_end(&mut raw)? == AHEAD {
            let last = raw.iter().rev().take(3).position(|&byte| byte >= 0xc0);
            self.cut = raw.split_off(raw.len() - last.map_or(0, |back| back + 1));
        }
        if Encoding::utf8_valid_up_to(&raw) < raw.len() {
            let mut text = String::new();
            for chunk in raw.utf8_chunks() {
                text += chunk.valid();
                text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
            }
            raw = text.into_bytes();
            if let Some(reading) = self.reading.take() {
                reading.note(spelt("is not UTF-8, so it was read as windows-1252; --encoding names another code page"));
            }
        }
        // The decoder puts this character for whatever it cannot read, which can make two names one.
        if let Some(from) = self.decoded_from
            && String::from_utf8_lossy(&raw).contains(char::REPLACEMENT_CHARACTER)
            && let Some(reading) = self.reading.take()
        {
            reading.warn(format_args!("some of it is not {}, and was read as �", from.name()));
        }
        self.ready = Cursor::new(raw);
        Ok(())
    }
}

impl<R: Read> Read for Mended<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}
