//! Renders an author's Markdown as HTML. Interpolated values are always escaped, even if they look like markup.

use countersign_domain::{
    runs::RenderedBody,
    templates::{Piece, RichText},
};
use html_escape::encode_text;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, TextMergeStream};

/// A private-use character, which Markdown treats like a letter.
const MARK: char = '\u{E000}';

/// A mail's content, with the HTML of its button before the details.
pub fn body(body: &RenderedBody, button: &str) -> String {
    let detail = |(label, value): &(String, String)| {
        format!("<p><strong>{}</strong><br>{}</p>\n", encode_text(label), encode_text(value).replace('\n', "<br>"))
    };
    render(&body.text) + button + &body.details.iter().map(detail).collect::<String>()
}

/// Parses the Markdown with a numbered mark in place of each value, and puts the values in afterwards.
pub fn render(body: &RichText) -> String {
    let (mut markdown, mut values) = (String::new(), Vec::new());
    for piece in body.pieces() {
        match piece {
            Piece::Markdown(text) => markdown.push_str(&text.replace(MARK, "")),
            Piece::Data("") => {}
            Piece::Data(value) => {
                markdown.push_str(&format!("{MARK}{}{MARK}", values.len()));
                values.push(value);
            }
        }
    }
    let fill = |text: &str| fill(text, &values, |_, value| value.to_owned());
    let parser =
        TextMergeStream::new(Parser::new_ext(&markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH));
    let events = parser.flat_map(|event| match event {
        Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => lines(&fill(&text)),
        Event::Code(code) => vec![Event::Code(fill(&code).into())],
        Event::SoftBreak => vec![Event::HardBreak],
        Event::Start(Tag::Link { link_type, dest_url, title, id }) => {
            vec![Event::Start(Tag::Link {
                link_type,
                dest_url: safe_url(&dest_url, &values),
                title: fill(&title).into(),
                id,
            })]
        }
        Event::Start(Tag::Image { link_type, dest_url, title, id }) => {
            vec![Event::Start(Tag::Image {
                link_type,
                dest_url: safe_url(&dest_url, &values),
                title: fill(&title).into(),
                id,
            })]
        }
        other => vec![other],
    });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

/// Replaces the numbered marks in `text` with their values. `encode` gets the output so far, and the value.
fn fill(text: &str, values: &[&str], encode: impl Fn(&str, &str) -> String) -> String {
    let mut filled = String::new();
    for (index, part) in text.split(MARK).enumerate() {
        match part.parse().ok().and_then(|number: usize| values.get(number)).filter(|_| index % 2 == 1) {
            Some(value) => filled += &encode(&filled, value),
            None => filled.push_str(part),
        }
    }
    filled
}

fn lines(text: &str) -> Vec<Event<'static>> {
    text.split('\n').flat_map(|line| [Event::HardBreak, Event::Text(line.to_owned().into())]).skip(1).collect()
}

/// Fills in a link's URL, and refuses unsafe schemes. A value at the start is taken as it is; any later one is
/// percent-encoded.
fn safe_url(url: &str, values: &[&str]) -> CowStr<'static> {
    let url = fill(url, values, |before, value| {
        if before.is_empty() { value.to_owned() } else { utf8_percent_encode(value, NON_ALPHANUMERIC).to_string() }
    });
    match url::Url::parse(&url) {
        Ok(parsed) if !matches!(parsed.scheme(), "http" | "https" | "mailto") => "#".into(),
        _ => url.into(),
    }
}
