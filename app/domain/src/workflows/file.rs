//! Parses a definition file leniently: any Unicode encoding, comments and trailing commas.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{MAX_BYTES, script_scan::quoted_length};
pub use crate::compat::workflows_file::*;

const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("A definition may have at most {MAX_BYTES} bytes.")]
    TooLarge,
    #[error("Line {}, column {}: {cause}", place.line, place.column)]
    Unreadable { place: LineColumn, cause: String },
}

#[derive(Debug)]
pub struct DefinitionFile {
    pub value: Value,
    text: String,
    offsets: BTreeMap<String, usize>,
}

impl DefinitionFile {
    pub fn parse(bytes: &[u8]) -> Result<Self, FileError> {
        if bytes.len() > MAX_BYTES {
            return Err(FileError::TooLarge);
        }
        let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
        // Index first, because that also refuses the deep nesting that would overflow the parser's stack.
        let offsets = index(&text)?;
        let value = json5::from_str(&text).map_err(|error| {
            let end = place_at(&text, text.len());
            let place = error.position().map_or(end, |at| LineColumn { line: at.line + 1, column: at.column + 1 });
            let cause = error.code().map_or_else(|| error.to_string(), |code| code.to_string());
            FileError::Unreadable { place, cause: format!("this is not valid JSON ({cause}).") }
        })?;
        Ok(Self { value, text, offsets })
    }

    /// The line and column of a problem's path in the file, or else of its nearest ancestor that is there.
    pub fn place_of(&self, mut path: &str) -> LineColumn {
        loop {
            if let Some(offset) = self.offsets.get(path) {
                return place_at(&self.text, *offset);
            }
            match path.rfind(['.', '[']) {
                Some(end) => path = &path[..end],
                None => return LineColumn { line: 1, column: 1 },
            }
        }
    }
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, FileError> {
    // JSON starts with ASCII, so a zero byte betrays UTF-16 that has no byte-order mark.
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => {
            return match std::str::from_utf8(bytes) {
                Ok(text) => Ok(text.trim_start_matches('\u{FEFF}').to_owned()),
                Err(error) => windows_1252(bytes)
                    .ok_or_else(|| not_unicode(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]))),
            };
        }
    };
    let mut text = String::new();
    for letter in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text.push(letter.map_err(|_| not_unicode(&text))?);
    }
    Ok(text.trim_start_matches('\u{FEFF}').to_owned())
}

/// Decodes Windows-1252, or returns `None` if the bytes look like damaged UTF-8. An encoding library would add its
/// large CJK tables to the browser bundle.
fn windows_1252(bytes: &[u8]) -> Option<String> {
    const FROM_0X80: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    let letter = |byte: &u8| match byte {
        0x80..0xA0 => FROM_0X80.chars().nth(usize::from(byte - 0x80)).filter(|letter| *letter != '?'),
        _ => Some(char::from(*byte)),
    };
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()).then(|| bytes.iter().map(letter).collect())?
}

fn not_unicode(readable: &str) -> FileError {
    unreadable(readable, readable.len(), "this character is not Unicode. Save the file as UTF-8.".into())
}

fn unreadable(text: &str, offset: usize, cause: String) -> FileError {
    FileError::Unreadable { place: place_at(text, offset), cause }
}

fn place_at(text: &str, offset: usize) -> LineColumn {
    let before = &text[..offset];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    LineColumn { line: before.matches('\n').count() + 1, column: before[line_start..].chars().count() + 1 }
}

enum Container {
    Object { path: String, key: Option<String> },
    List { path: String, index: usize },
}

/// The offset of each key and list item, by path. The parser keeps no positions, and would let
/// the second of two equal keys silently win. Broken text is left for the parser to explain.
fn index(text: &str) -> Result<BTreeMap<String, usize>, FileError> {
    let mut offsets = BTreeMap::new();
    let mut open: Vec<Container> = Vec::new();
    let mut offset = 0;
    while let Some((start, token)) = next_token(text, offset) {
        offset = start + token.len();
        let path = match (token, open.last_mut()) {
            ("}" | "]", _) => {
                open.pop();
                continue;
            }
            (",", Some(Container::List { index, .. })) => {
                *index += 1;
                continue;
            }
            (",", Some(Container::Object { key, .. })) => {
                *key = None;
                continue;
            }
            (_, Some(Container::Object { key: Some(path), .. })) => path.clone(),
            (_, Some(Container::Object { path, key })) => {
                let name: String = token.trim_matches(['"', '\'']).chars().take(200).collect();
                let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
                if offsets.insert(path.clone(), start).is_some() {
                    return Err(unreadable(text, start, format!("the key \"{name}\" is given twice.")));
                }
                key.insert(path).clone()
            }
            (_, Some(Container::List { path, index })) => {
                let path = format!("{path}[{index}]");
                offsets.entry(path.clone()).or_insert(start);
                path
            }
            (_, None) => String::new(),
        };
        match token {
            "{" => open.push(Container::Object { path, key: None }),
            "[" => open.push(Container::List { path, index: 0 }),
            _ => {}
        }
        if open.len() > MAX_DEPTH {
            return Err(unreadable(text, start, format!("this is nested more than {MAX_DEPTH} deep.")));
        }
    }
    Ok(offsets)
}

fn next_token(text: &str, mut offset: usize) -> Option<(usize, &str)> {
    const PUNCTUATION: [char; 6] = ['{', '}', '[', ']', ',', ':'];
    loop {
        let rest = text[offset..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        offset = text.len() - rest.len();
        let length = match rest.chars().next()? {
            '/' if rest.starts_with("//") => {
                offset += rest.find(['\n', '\u{2028}', '\u{2029}'])?;
                continue;
            }
            '/' if rest.starts_with("/*") => {
                offset += rest[2..].find("*/")? + 4;
                continue;
            }
            quote @ ('"' | '\'') => quoted_length(rest, quote)?,
            first if PUNCTUATION.contains(&first) || first == '/' => 1,
            _ => rest.find(|c: char| c.is_whitespace() || c == '/' || PUNCTUATION.contains(&c)).unwrap_or(rest.len()),
        };
        return Some((offset, &rest[..length]));
    }
}
