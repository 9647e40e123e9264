//! An author's HTML layout, as parsed by the server. These types cannot express a script, a style or an external
//! resource, so rendering them is safe.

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
    /// A placeholder where the form field with this name is rendered.
    Field(String),
    Element(Tag, Vec<Markup>),
    /// A link to an `http`, `https` or `mailto` URL.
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
