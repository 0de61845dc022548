//! GML: keys, each followed by a number, a string in quotes, or a list of the same in brackets.

use quick_xml::escape::unescape;

use super::{Graph, Item};
use crate::host::read::error::{Error, Result, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Text(&'a str),
    OpenQuote,
}

struct Tokens<'a> {
    rest: &'a str,
    line: u64,
}

impl<'a> Tokens<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let passed;
        (passed, self.rest) = self.rest.split_at(length);
        self.line += passed.matches('\n').count() as u64;
        passed
    }

    fn until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(ends).unwrap_or(self.rest.len()))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.until(|next| !next.is_whitespace());
        while self.rest.starts_with('#') {
            self.until(|next| next == '\n' || next == '\r');
            self.until(|next| !next.is_whitespace());
        }
        Some(match self.rest.chars().next()? {
            bracket @ ('[' | ']') => {
                self.advance(1);
                if bracket == '[' { Token::Open } else { Token::Close }
            }
            '"' => {
                self.advance(1);
                let Some(length) = self.rest.find('"') else {
                    return Some(Token::OpenQuote);
                };
                Token::Text(&self.advance(length + 1)[..length])
            }
            _ => Token::Word(self.until(|next| next.is_whitespace() || "[]\"".contains(next))),
        })
    }
}

/// Whether `ahead` opens a graph, after any such keys as `Creator` and `Version`.
pub fn starts(ahead: &str) -> bool {
    let tokens: Vec<_> = Tokens { rest: ahead, line: 1 }.take(16).collect();
    tokens.chunks(2).any(|pair| pair == [Token::Word("graph"), Token::Open])
}

pub fn read(text: &str) -> Result<Graph> {
    let mut tokens = Tokens { rest: text, line: 1 };
    parse(&mut tokens).map_err(|error| error.on_line(tokens.line))
}

fn parse(tokens: &mut Tokens<'_>) -> Result<Graph> {
    let bad = |cause: &str| Error::new(format_args!("bad GML: {cause}"));
    let (mut graph, mut item, mut graphs) = (Graph::default(), Item::default(), 0);
    // The keys of the lists that are open.
    let mut path = Vec::new();
    while let Some(token) = tokens.next() {
        let key = match token {
            Token::Word(key)
                if key.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                key
            }
            Token::Close => {
                match path[..] {
                    [] => return Err(bad("a bracket closes nothing")),
                    ["graph", "node"] => graph.nodes.push(std::mem::take(&mut item)),
                    ["graph", "edge"] => graph.links.push(std::mem::take(&mut item)),
                    _ => {}
                }
                path.pop();
                continue;
            }
            _ => return Err(bad("a value stands where a key should")),
        };
        let value = match tokens.next() {
            Some(Token::Open) => {
                path.push(key);
                graphs += usize::from(path == ["graph"]);
                if graphs > 1 {
                    return Err(Error::new("there is a second graph in it"));
                }
                if path.len() == 2 {
                    item.line = Some(tokens.line);
                }
                continue;
            }
            Some(Token::Word(word)) => word.into(),
            // An ampersand that starts no entity stands for itself.
            Some(Token::Text(text)) => unescape(text).unwrap_or(text.into()),
            Some(Token::OpenQuote) => return Err(bad("a quote is never closed")),
            Some(Token::Close) | None => return Err(bad(&format!("{} has no value", quoted(key)))),
        };
        match path[..] {
            ["graph"] if key == "directed" => graph.is_directed = value == "1",
            ["graph", kind @ ("node" | "edge")] => item.set(kind == "node", key, value.into()),
            _ => {}
        }
    }
    if path.is_empty() { Ok(graph) } else { Err(bad("the file ends inside a list")) }
}
