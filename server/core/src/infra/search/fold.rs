//! Removing the differences that people do not type: case, accents, width and the shapes of punctuation.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const MAX_WORD_CHARS: usize = 100;

pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase().replace('`', "'");
    }
    let mut folded = String::with_capacity(text.len());
    let letters = text.chars().map(plain_punctuation).nfkd().flat_map(char::to_lowercase);
    for letter in letters.filter(|letter| !is_ignored(*letter)) {
        // Unicode does not see these as variants of other letters, but people who type names do.
        match letter {
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'ı' => folded.push('i'),
            'ŋ' => folded.push('n'),
            'ŧ' => folded.push('t'),
            'ə' => folded.push('e'),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ß' => folded.push_str("ss"),
            'þ' => folded.push_str("th"),
            'ς' => folded.push('σ'),
            // Arabic and Persian keyboards have different letters for these.
            'ى' | 'ی' => folded.push('ي'),
            'ک' => folded.push('ك'),
            'ة' => folded.push('ه'),
            'ァ'..='ヶ' => folded.extend(char::from_u32(u32::from(letter) - KATAKANA_TO_HIRAGANA)),
            other => folded.push(other),
        }
    }
    // Hangul syllables and voiced kana were taken apart above.
    folded.nfc().collect()
}

const KATAKANA_TO_HIRAGANA: u32 = 0x60;

/// This comes before normalization, which would make a space and an accent of `´`.
fn plain_punctuation(letter: char) -> char {
    match letter {
        '`' | '´' | '‘' | '’' | '‛' | '′' | 'ʹ' | 'ʻ' | 'ʼ' | 'ʽ' | 'ʾ' | 'ʿ' | '׳' => '\'',
        // The last is the zero-width non-joiner, which stands between the parts of a Persian word.
        '‐' | '‑' | '‒' | '–' | '−' | '·' | '・' | '･' | '゠' | '\u{200c}' => '-',
        other => other,
    }
}

/// Accents, and what is invisible. The marks of South and Southeast Asian scripts and of kana stay, since they tell
/// words apart as letters do.
fn is_ignored(letter: char) -> bool {
    match letter {
        '\u{900}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3099}' | '\u{309a}' => false,
        '\u{ad}' | '\u{640}' | '\u{200d}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => true,
        other => is_combining_mark(other),
    }
}

/// The text as it is typed where a keyboard lacks these letters: Mueller for Müller. `None` if it has none of them.
pub(super) fn spell_out(text: &str) -> Option<String> {
    if text.is_ascii() {
        return None;
    }
    let (mut spelled, mut differs) = (String::with_capacity(text.len()), false);
    for letter in text.nfc() {
        let pair = match letter {
            'ä' | 'Ä' => "ae",
            'ö' | 'Ö' | 'ø' | 'Ø' => "oe",
            'ü' | 'Ü' => "ue",
            'å' | 'Å' => "aa",
            other => {
                spelled.push(other);
                continue;
            }
        };
        spelled.push_str(pair);
        differs = true;
    }
    differs.then_some(spelled)
}

pub(super) fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || is_combining_mark(letter)
}

pub(super) fn shortened(word: &str) -> String {
    word.chars().take(MAX_WORD_CHARS).collect()
}

/// The folded text, split at whatever is not a letter or a digit.
pub(crate) fn words(text: &str) -> Vec<String> {
    fold(text).split(|letter| !is_in_word(letter)).filter(|word| !word.is_empty()).map(shortened).collect()
}
