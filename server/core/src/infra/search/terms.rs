//! What was typed into a search, as a `tsquery`.

use super::{
    GRAM_CHARS, joined,
    pieces::{Piece, pieces},
    spellings,
};

/// Whatever is typed beyond these is ignored.
const MAX_TERMS: usize = 12;
const MAX_PARTS: usize = 8;

/// The words of a search, all of which must match.
pub(crate) struct Terms(pub Vec<Term>);

/// The ways to write one word. One of them must match, by each of its parts being the start of some lexeme.
#[derive(PartialEq, Eq)]
pub(crate) struct Term(pub Vec<Vec<String>>);

impl Terms {
    /// Returns `None` for a blank query, which matches everything.
    pub fn of(text: &str) -> Option<Self> {
        let terms: Vec<Term> = text.split_whitespace().flat_map(terms_in).take(MAX_TERMS).collect();
        match terms.is_empty() {
            true if text.trim().is_empty() => None,
            true => Some(Self(vec![Term::plain("-".into())])),
            false => Some(Self(terms)),
        }
    }

    pub fn query(&self) -> String {
        self.query_in(&[""])
    }

    /// Matches the lexemes that were stored with one of these tags in front.
    pub fn query_in(&self, tags: &[&str]) -> String {
        all_of(self.0.iter().map(|term| term.query_in(tags)))
    }
}

fn terms_in(typed: &str) -> Vec<Term> {
    let mut spellings = spellings(typed).into_iter().map(|spelling| pieces(&spelling));
    let plain = spellings.next().unwrap_or_default();
    let mut spelled_out = spellings.next().filter(|other| other.len() == plain.len()).into_iter().flatten();
    let mut terms = Vec::new();
    for piece in plain {
        match (piece, spelled_out.next()) {
            (Piece::Unspaced { letters, .. }, _) => {
                let grams = letters.windows(GRAM_CHARS.min(letters.len()));
                terms.extend(grams.map(|gram| Term::plain(gram.iter().collect())));
            }
            (Piece::Word(parts), Some(Piece::Word(other))) if other != parts => {
                terms.push(Term([ways_to_write(parts), ways_to_write(other)].concat()));
            }
            (Piece::Word(parts), _) => match ways_to_write(parts) {
                ways if ways.len() == 1 => terms.extend(ways.into_iter().flatten().map(Term::plain)),
                ways => terms.push(Term(ways)),
            },
        }
    }
    terms
}

/// In parts, and as one word.
fn ways_to_write(mut parts: Vec<String>) -> Vec<Vec<String>> {
    let whole = joined(&parts).into_iter().next();
    parts.truncate(MAX_PARTS);
    [parts].into_iter().chain(whole.map(|whole| vec![whole])).collect()
}

impl Term {
    fn plain(word: String) -> Self {
        Self(vec![vec![word]])
    }

    pub fn query(&self) -> String {
        self.query_in(&[""])
    }

    /// Terms hold only letters and digits, so they need no escaping.
    fn query_in(&self, tags: &[&str]) -> String {
        let part = |part: &String| any_of(tags.iter().map(|tag| format!("'{tag}{part}':*")));
        any_of(self.0.iter().map(|parts| all_of(parts.iter().map(part))))
    }
}

pub(crate) fn all_of(queries: impl IntoIterator<Item = String>) -> String {
    format!("({})", queries.into_iter().collect::<Vec<_>>().join(" & "))
}

pub(crate) fn any_of(queries: impl IntoIterator<Item = String>) -> String {
    format!("({})", queries.into_iter().collect::<Vec<_>>().join(" | "))
}
