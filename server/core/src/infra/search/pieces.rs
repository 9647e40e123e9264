//! Cutting folded text into words, and into stretches of the scripts that have no spaces between words.

use super::fold::{is_in_word, shortened};

pub(super) enum Piece {
    /// The parts of a word, between its apostrophes and hyphens.
    Word(Vec<String>),
    /// `continues` is set if only a space or a hyphen separates it from the one before.
    Unspaced { letters: Vec<char>, continues: bool },
}

pub(super) fn pieces(folded: &str) -> Vec<Piece> {
    let (mut pieces, mut rest) = (Vec::new(), folded);
    while let Some(start) = rest.find(is_in_word) {
        let (gap, text) = rest.split_at(start);
        let unspaced = text.starts_with(is_unspaced);
        let end = text.find(|letter| !is_in_word(letter) || is_unspaced(letter) != unspaced).unwrap_or(text.len());
        let (part, after) = text.split_at(end);
        match pieces.last_mut() {
            last if unspaced => {
                let continues = matches!(last, Some(Piece::Unspaced { .. })) && matches!(gap, " " | "-");
                pieces.push(Piece::Unspaced { letters: part.chars().collect(), continues });
            }
            Some(Piece::Word(parts)) if joins(parts, gap) => parts.push(shortened(part)),
            _ => pieces.push(Piece::Word(vec![shortened(part)])),
        }
        rest = after;
    }
    pieces
}

/// A full stop joins only initials, or every address and domain would be stored twice.
fn joins(parts: &[String], gap: &str) -> bool {
    matches!(gap, "'" | "-") || (gap == "." && parts.last().is_some_and(|part| part.chars().count() == 1))
}

/// Korean has spaces, but not inside a name or before a particle.
fn is_unspaced(letter: char) -> bool {
    matches!(letter,
        // Thai and Lao, Myanmar, Hangul letters, and Khmer.
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1100}'..='\u{11ff}' | '\u{1780}'..='\u{17ff}'
        // Kana, Bopomofo and Han, Hangul syllables, and the rarer Han.
        | '\u{3005}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}'
    )
}
