//! The languages that have a file in `locales/`, and their messages.

use std::{
    collections::{BTreeSet, HashMap},
    fs,
    sync::LazyLock,
};

use crate::{
    Locale, fluent,
    pattern::{CASE, CLOSE, OPEN},
};

pub const ENGLISH: &str = "en";
/// English with accents on every letter, so that text which comes from no message stands out.
pub const PSEUDO: &str = "en-XA";

#[expect(dead_code, reason = "the build script picks one")]
enum Source {
    Embedded(&'static [(&'static str, &'static str)]),
    Folder(&'static str),
}

static CATALOGS: LazyLock<Vec<Catalog>> = LazyLock::new(|| {
    let files = files(&include!(concat!(env!("OUT_DIR"), "/source.rs")));
    let english = files.iter().find(|(language, _)| language == ENGLISH).map_or("", |(_, source)| source);
    let mut catalogs = vec![Catalog::new(ENGLISH, english), Catalog::edited(PSEUDO, english, accented)];
    let others = files.iter().filter(|(language, _)| language != ENGLISH);
    catalogs.extend(others.map(|(language, source)| Catalog::new(language, source)));
    catalogs
});

pub struct Catalog {
    language: String,
    patterns: HashMap<String, String>,
    errors: Vec<String>,
}

/// Every catalog, with English first and the pseudo-locale among them.
pub fn all() -> &'static [Catalog] {
    &CATALOGS
}

pub fn find(language: &str) -> Option<&'static Catalog> {
    all().iter().find(|catalog| catalog.language == language)
}

pub fn for_reader(locale: &Locale) -> &'static Catalog {
    locale.fallbacks().find_map(find).unwrap_or(&all()[0])
}

impl Catalog {
    pub fn new(language: &str, source: &str) -> Self {
        Self::edited(language, source, str::to_owned)
    }

    fn edited(language: &str, source: &str, edit: fn(&str) -> String) -> Self {
        let (patterns, errors) = fluent::compile(source, edit);
        Self { language: language.to_owned(), patterns: patterns.into_iter().collect(), errors }
    }

    pub fn language(&self) -> &str {
        &self.language
    }

    /// What is wrong with the file. Such messages are left out.
    pub fn errors(&self) -> &[String] {
        &self.errors
    }

    /// The ids that the language's own file has.
    pub fn ids(&self) -> BTreeSet<&str> {
        self.patterns.keys().map(String::as_str).collect()
    }

    /// A message's compiled pattern. It is the English one if this language lacks it.
    pub fn pattern(&self, id: &str) -> Option<&str> {
        self.patterns.get(id).or_else(|| all()[0].patterns.get(id)).map(String::as_str)
    }

    /// The names of the arguments that a message uses.
    pub fn arguments(&self, id: &str) -> BTreeSet<&str> {
        let placeables = self.pattern(id).unwrap_or_default().split(OPEN).skip(1);
        placeables.filter_map(|placeable| placeable.split([CASE, CLOSE]).next()).collect()
    }
}

/// Each language with the text of its file, sorted.
fn files(source: &Source) -> Vec<(String, String)> {
    let mut files: Vec<(String, String)> = match source {
        Source::Embedded(files) => files.iter().map(|&(language, text)| (language.into(), text.into())).collect(),
        Source::Folder(folder) => {
            let read = |entry: fs::DirEntry| {
                let language = entry.file_name().to_str()?.strip_suffix(".ftl")?.to_owned();
                Some((language, fs::read_to_string(entry.path()).ok()?))
            };
            fs::read_dir(folder).into_iter().flatten().flatten().filter_map(read).collect()
        }
    };
    files.sort();
    files
}

fn accented(text: &str) -> String {
    const PLAIN: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const ACCENTED: &str = "áƀçðéƒĝĥîĵķļɱñöþǫŕšţûṽŵẋýžÅƁÇÐÉƑĜĤÎĴĶĻṀÑÖÞǪŔŠŢÛṼŴẊÝŽ";
    text.chars().map(|letter| PLAIN.find(letter).and_then(|at| ACCENTED.chars().nth(at)).unwrap_or(letter)).collect()
}
