//! How well a text matches the words that were typed into the catalog.

use std::collections::HashSet;

use crate::infra::search;

/// Whatever is typed beyond these is ignored.
const MAX_TERMS: usize = 8;
/// Of one text, only this many distinct words are compared for typos.
const MAX_COMPARED_WORDS: usize = 200;
const MAX_COMPARED_CHARS: usize = 30;

pub(super) struct Searchable {
    /// Folded, and followed by its other spellings.
    text: String,
    words: Vec<Word>,
}

struct Word {
    letters: Box<[char]>,
    /// One bit for each letter, by which most words are ruled out without comparing them.
    alphabet: u64,
}

impl Word {
    fn new(word: &str) -> Self {
        let letters: Box<[char]> = word.chars().take(MAX_COMPARED_CHARS).collect();
        Self { alphabet: letters.iter().fold(0, |bits, letter| bits | 1 << (u32::from(*letter) % 64)), letters }
    }
}

impl Searchable {
    pub fn new(text: &str) -> Self {
        let spellings = search::spellings(text);
        let joined = spellings.iter().flat_map(|spelling| search::joined_words(spelling));
        let text = spellings.iter().cloned().chain(joined).collect::<Vec<_>>().join("\n");
        let mut seen = HashSet::new();
        let words = search::words(&text).into_iter().filter(|word| word.len() > 2 && seen.insert(word.clone()));
        Self { words: words.take(MAX_COMPARED_WORDS).map(|word| Word::new(&word)).collect(), text }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    AsTyped,
    Forgiving,
}

pub(super) struct Term {
    text: String,
    word: Word,
}

impl Term {
    pub fn all_in(query: &str) -> Vec<Self> {
        let mut words = search::words(query);
        if words.is_empty() {
            // Only signs were typed, such as % or €.
            words.extend(query.split_whitespace().map(search::fold));
        }
        words.into_iter().take(MAX_TERMS).map(|text| Self { word: Word::new(&text), text }).collect()
    }

    /// From 0 for no match, through a typo, the inside of a word and its start, to a whole word.
    pub fn quality(&self, within: &Searchable, spelling: Spelling) -> u32 {
        const WHOLE_WORD: u32 = 8;
        let (text, mut best) = (within.text.as_str(), 0);
        if text.contains(&self.text) {
            for (start, found) in text.match_indices(&self.text) {
                let starts_word = !text[..start].ends_with(char::is_alphanumeric);
                let ends_word = !text[start + found.len()..].starts_with(char::is_alphanumeric);
                match (starts_word, ends_word) {
                    (true, true) => return WHOLE_WORD,
                    (true, false) => best = 6,
                    (false, _) => best = best.max(3),
                }
            }
        } else if spelling == Spelling::Forgiving {
            best = self.fewest_typos(within).map_or(0, |typos| if typos < 2 { 2 } else { 1 });
        }
        best
    }

    fn fewest_typos(&self, within: &Searchable) -> Option<usize> {
        let Word { letters, alphabet } = &self.word;
        let forgiven = match letters.len() {
            // A number that is off by one is another number.
            _ if letters.iter().all(char::is_ascii_digit) => return None,
            0..4 => return None,
            4..8 => 1,
            _ => 2,
        };
        let is_near = |word: &&Word| {
            word.letters.len() + forgiven >= letters.len()
                && (alphabet & !word.alphabet).count_ones() as usize <= forgiven
        };
        let typos = within.words.iter().filter(is_near).map(|word| typos_in_start(letters, &word.letters, forgiven));
        typos.min().filter(|typos| *typos <= forgiven)
    }
}

/// How many letters must be added, dropped, replaced or swapped to make `typed` the start of `word`. It stops counting
/// above `most`.
fn typos_in_start(typed: &[char], word: &[char], most: usize) -> usize {
    // Bytes, since copying the rows is most of the work.
    type Row = [u8; MAX_COMPARED_CHARS + 1];
    let word = &word[..word.len().min(typed.len() + most)];
    let mut above: Row = std::array::from_fn(|column| column as u8);
    let (mut two_above, mut fewest) = (above, 0);
    for (row, letter) in typed.iter().enumerate() {
        let mut current: Row = [row as u8 + 1; _];
        for (column, other) in word.iter().enumerate() {
            let replaced = above[column] + u8::from(letter != other);
            let mut typos = replaced.min(above[column + 1] + 1).min(current[column] + 1);
            if row > 0 && column > 0 && *letter == word[column - 1] && typed[row - 1] == *other {
                typos = typos.min(two_above[column - 1] + 1);
            }
            current[column + 1] = typos;
        }
        fewest = current[..=word.len()].iter().copied().min().map_or(row + 1, usize::from);
        if fewest > most {
            break;
        }
        (two_above, above) = (above, current);
    }
    fewest
}
