//! How text is cut into words for searching, in any script. The server does it, so it needs no extension or locale
//! of the database's.
//!
//! What [`lexemes`] gives is stored. After changing it, have a migration fill `search_reindexing` again.

mod fold;
mod pieces;
mod terms;

pub use fold::fold;
use fold::spell_out;
pub(crate) use fold::words;
use pieces::{Piece, pieces};
pub(crate) use terms::{Term, Terms, all_of, any_of};

/// Scripts without spaces are stored as this many characters from each position.
const GRAM_CHARS: usize = 3;
/// A longer chain of hyphens is no name, and is found by its parts only.
const MAX_JOINED_PARTS: usize = 4;

/// The folded text, and if that differs, the same with its umlauts spelled out.
pub(crate) fn spellings(text: &str) -> Vec<String> {
    [fold(text)].into_iter().chain(spell_out(text).map(|spelled| fold(&spelled))).collect()
}

/// What to store for a text, so that [`Terms`] find it by their starts. There may be duplicates.
pub(crate) fn lexemes(text: &str) -> Vec<String> {
    let mut lexemes = Vec::new();
    // A name such as 山田 太郎 is typed with and without its space.
    let mut unspaced = Vec::new();
    for spelling in spellings(text) {
        for piece in pieces(&spelling) {
            match piece {
                Piece::Unspaced { letters, continues } => {
                    if !continues {
                        lexemes.extend(grams(&std::mem::take(&mut unspaced)));
                    }
                    unspaced.extend(letters);
                }
                Piece::Word(parts) => {
                    lexemes.extend(joined(&parts));
                    lexemes.extend(parts);
                }
            }
        }
        lexemes.extend(grams(&std::mem::take(&mut unspaced)));
    }
    lexemes
}

/// The words of a folded text that have punctuation inside, without it: `obrien` for `o'brien`.
pub(crate) fn joined_words(folded: &str) -> Vec<String> {
    let words = pieces(folded).into_iter().filter_map(|piece| match piece {
        Piece::Word(parts) => Some(joined(&parts)),
        Piece::Unspaced { .. } => None,
    });
    words.flatten().collect()
}

/// The parts written as one word, from each part to the end.
fn joined(parts: &[String]) -> Vec<String> {
    let is_number = parts.iter().all(|part| part.chars().all(char::is_numeric));
    if is_number || parts.len() > MAX_JOINED_PARTS {
        return Vec::new();
    }
    (1..parts.len()).map(|second| fold::shortened(&parts[second - 1..].concat())).collect()
}

/// The last ones are shorter, so that the last characters start a lexeme too.
fn grams(letters: &[char]) -> Vec<String> {
    (0..letters.len()).map(|start| letters[start..].iter().take(GRAM_CHARS).collect()).collect()
}
