//! An author's HTML after the server has read it. Only what these types can express survives, so whatever
//! renders them shows no script, style or outside resource.

use serde::{Deserialize, Serialize};

use crate::workflows::reader::keywords;

keywords! {
    Tag {
        P = "p",
        Div = "div",
        Span = "span",
        H2 = "h2",
        H3 = "h3",
        Strong = "strong",
        Em = "em",
        U = "u",
        Small = "small",
        Blockquote = "blockquote",
        Ul = "ul",
        Ol = "ol",
        Li = "li",
        Table = "table",
        Tbody = "tbody",
        Tr = "tr",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Markup {
    Text(String),
    /// The place of the field with this name.
    Field(String),
    Element(Tag, Vec<Markup>),
    /// To an `http`, `https` or `mailto` address.
    Link(String, Vec<Markup>),
    Cell {
        is_header: bool,
        columns: u8,
        rows: u8,
        content: Vec<Markup>,
    },
    LineBreak,
    Rule,
}
