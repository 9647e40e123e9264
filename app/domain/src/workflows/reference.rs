//! Parses references to people, such as `group:buyers`.

use super::reader::keywords;
use crate::problem::suggestion;

keywords! {
    ReferenceKind {
        User = "user",
        Group = "group",
        Managers = "managers",
        /// Of a package.
        Owners = "owners",
        Role = "role",
        Manager = "manager",
        Email = "email",
    }
}

/// People as a definition names them, such as `group:buyers` or `user:{{targetUser.id}}`.
///
/// The kind is split off before any template is rendered, so no value can change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference<'a> {
    pub kind: ReferenceKind,
    pub template: &'a str,
}

impl<'a> Reference<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        const FORMS: &str = "Name people as user:<id or e-mail>, group:<key>, managers:<group key>, owners:<package key>, role:<name>, manager:<user variable> or email:<address>.";
        let (word, template) = text.split_once(':').filter(|(word, _)| !word.contains('{')).ok_or(FORMS)?;
        let (word, template) = (word.trim(), template.trim());
        let kind = ReferenceKind::from_word(word).ok_or_else(|| {
            let hint = suggestion(word, ReferenceKind::WORDS.iter().map(|(known, _)| *known));
            format!("Unknown kind of reference \"{word}\".{hint}")
        })?;
        if template.is_empty() {
            return Err(format!("Say which one after \"{word}:\"."));
        }
        Ok(Self { kind, template })
    }
}
