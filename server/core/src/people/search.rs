//! Finding people by the starts of the words in their name and address, whatever the case and accents.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const MAX_QUERY_WORDS: usize = 8;
const MAX_WORD_LENGTH: usize = 100;

pub(crate) fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for letter in text.nfkd().filter(|letter| !is_combining_mark(*letter)).flat_map(char::to_lowercase) {
        // Unicode does not see these as letters with accents, but people who type names do.
        match letter {
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ß' => folded.push_str("ss"),
            'þ' => folded.push_str("th"),
            other => folded.push(other),
        }
    }
    folded
}

pub(crate) fn words(text: &str) -> Vec<String> {
    let folded = fold(text);
    folded
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(|word| word.chars().take(MAX_WORD_LENGTH).collect())
        .collect()
}

/// The words that were typed into a search. Each must be the start of some word.
pub(crate) struct Terms(pub Vec<String>);

impl Terms {
    /// Splits a query into terms. Returns `None` for a blank query, which matches everything.
    pub fn of(text: &str) -> Option<Self> {
        let terms: Vec<String> = words(text).into_iter().take(MAX_QUERY_WORDS).collect();
        match terms.is_empty() {
            true if text.trim().is_empty() => None,
            true => Some(Self(vec!["-".into()])),
            false => Some(Self(terms)),
        }
    }

    /// The terms as a `tsquery` of prefixes, all of which must match.
    pub fn query(&self) -> String {
        self.0.iter().map(|term| starting_with(term)).collect::<Vec<_>>().join(" & ")
    }
}

/// A `tsquery` that matches a prefix. Terms hold only letters and digits, so they need no escaping.
pub(crate) fn starting_with(term: &str) -> String {
    format!("'{term}':*")
}

/// Converts a search text to a `tsquery`, or to `None` if it is blank and so matches everyone.
pub(crate) fn query(text: &str) -> Option<String> {
    Terms::of(text).map(|terms| terms.query())
}
