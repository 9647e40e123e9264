//! An author's HTML. It is parsed as a browser would, and rebuilt from the few things that [`Markup`] can hold.

use std::collections::BTreeSet;

use countersign_domain::{
    forms::{Markup, Tag},
    problem::{Findings, suggestion},
    templates::RichText,
    workflows::VariableType,
    workflows::views::FormView,
};
use html_escape::{encode_double_quoted_attribute, encode_text};
use scraper::{ElementRef, Html, Node};

const MAX_DEPTH: usize = 24;
const LEFT_OUT_WITH_CONTENT: &str = "script style iframe object embed svg math template noscript noembed noframes title button img video audio canvas link base";

#[derive(Default)]
pub struct Layout {
    pub markup: Vec<Markup>,
    /// Each input's name, and its `type` or else its tag.
    inputs: Vec<(String, String)>,
    left_out: BTreeSet<String>,
}

pub fn read(html: &str) -> Layout {
    let mut layout = parse(html);
    // Reparse until the markup is stable. Dropping a tag can leave a nesting that a browser would rearrange, which
    // would break hydration.
    let input = |name: &str| format!(r#"<input name="{}">"#, encode_double_quoted_attribute(name));
    for _ in 0..MAX_DEPTH {
        let again = parse(&to_html(&layout.markup, &input)).markup;
        if again == layout.markup {
            break;
        }
        layout.markup = again;
    }
    layout
}

fn parse(html: &str) -> Layout {
    let mut layout = Layout::default();
    layout.markup = layout.content(Html::parse_fragment(html).root_element(), 0);
    layout
}

/// Renders markup as HTML. `field` gives the HTML for each field's placeholder.
pub(crate) fn to_html(markup: &[Markup], field: &dyn Fn(&str) -> String) -> String {
    let one = |node: &Markup| match node {
        Markup::Text(text) => encode_text(text).into_owned(),
        Markup::Field(name) => field(name),
        Markup::Element(tag, content) => format!("<{tag}>{}</{tag}>", to_html(content, field)),
        Markup::Link(address, content) => format!(
            r#"<a href="{}" rel="noreferrer">{}</a>"#,
            encode_double_quoted_attribute(address),
            to_html(content, field)
        ),
        Markup::Cell { is_header, columns, rows, content } => {
            let tag = if *is_header { "th" } else { "td" };
            format!(r#"<{tag} colspan="{columns}" rowspan="{rows}">{}</{tag}>"#, to_html(content, field))
        }
        Markup::LineBreak => "<br>".to_owned(),
        Markup::Rule => "<hr>".to_owned(),
    };
    markup.iter().map(one).collect()
}

impl Layout {
    fn content(&mut self, parent: ElementRef<'_>, depth: usize) -> Vec<Markup> {
        let mut content = Vec::new();
        for child in parent.children() {
            let nodes = match (child.value(), ElementRef::wrap(child)) {
                (Node::Text(text), _) => vec![Markup::Text(text.to_string())],
                (_, Some(element)) if depth < MAX_DEPTH => self.element(element, depth + 1),
                (_, Some(_)) => self.leave_out(format!("What is nested more than {MAX_DEPTH} deep")),
                _ => Vec::new(),
            };
            for node in nodes {
                match (content.last_mut(), node) {
                    (Some(Markup::Text(before)), Markup::Text(text)) => before.push_str(&text),
                    (_, node) => content.push(node),
                }
            }
        }
        content
    }

    fn leave_out(&mut self, what: String) -> Vec<Markup> {
        self.left_out.insert(what);
        Vec::new()
    }

    fn element(&mut self, element: ElementRef<'_>, depth: usize) -> Vec<Markup> {
        let name = element.value().name();
        if LEFT_OUT_WITH_CONTENT.split(' ').any(|refused| refused == name) {
            return self.leave_out(format!("<{name}>"));
        }
        for (attribute, _) in
            element.value().attrs().filter(|(attribute, _)| *attribute == "style" || attribute.starts_with("on"))
        {
            self.leave_out(format!("The attribute {attribute}"));
        }
        if matches!(name, "input" | "textarea" | "select") {
            return self.input(element);
        }
        let mut content = self.content(element, depth);
        let span = |attribute| element.attr(attribute).and_then(|count| count.trim().parse().ok()).unwrap_or(1).max(1);
        let tag = match name {
            "br" => return vec![Markup::LineBreak],
            "hr" => return vec![Markup::Rule],
            "a" => return self.link(element.attr("href"), content),
            "td" | "th" => {
                return vec![Markup::Cell {
                    is_header: name == "th",
                    columns: span("colspan"),
                    rows: span("rowspan"),
                    content,
                }];
            }
            "h1" | "legend" => Tag::H2,
            "h4" | "h5" | "h6" => Tag::H3,
            "b" => Tag::Strong,
            "i" => Tag::Em,
            "thead" | "tfoot" => Tag::Tbody,
            "section" | "article" | "header" | "footer" | "fieldset" | "center" | "caption" | "dl" | "dt" | "dd"
            | "pre" => Tag::Div,
            _ => match Tag::from_word(name) {
                Some(tag) => tag,
                None => return content,
            },
        };
        if matches!(tag, Tag::Table | Tag::Tbody | Tag::Tr | Tag::Ul | Tag::Ol) {
            content.retain(|node| !matches!(node, Markup::Text(text) if text.trim().is_empty()));
        }
        vec![Markup::Element(tag, content)]
    }

    fn link(&mut self, address: Option<&str>, content: Vec<Markup>) -> Vec<Markup> {
        match address.and_then(|address| url::Url::parse(address).ok()) {
            Some(url) if matches!(url.scheme(), "http" | "https" | "mailto") => vec![Markup::Link(url.into(), content)],
            _ => [self.leave_out("A link that is not to an https://, http:// or mailto: address".into()), content]
                .concat(),
        }
    }

    fn input(&mut self, element: ElementRef<'_>) -> Vec<Markup> {
        let kind = element.attr("type").unwrap_or(element.value().name()).trim().to_lowercase();
        if matches!(kind.as_str(), "submit" | "reset" | "button" | "image" | "hidden") {
            return self.leave_out(format!("An input of the type {kind}"));
        }
        let name = element.attr("name").unwrap_or_default().trim().to_owned();
        self.inputs.push((name.clone(), kind));
        vec![Markup::Field(name)]
    }

    pub(super) fn check(&self, path: &str, fields: &[(String, VariableType)], findings: &mut Findings) {
        let mut seen = BTreeSet::new();
        for (name, kind) in &self.inputs {
            let message = match fields.iter().find(|(field, _)| field == name) {
                None if name.is_empty() => "An input has no name. Give it that of a field.".to_owned(),
                None => format!(
                    "The input \"{name}\" is not a field that people fill in.{}",
                    suggestion(name, fields.iter().map(|(field, _)| field.as_str()))
                ),
                Some(_) if !seen.insert(name) => format!(
                    "Two inputs are named \"{name}\". For a choice, write one <select>; the options come from the field."
                ),
                Some((_, field))
                    if (kind == "checkbox") != (*field == VariableType::Boolean)
                        || (kind == "file") != (*field == VariableType::File) =>
                {
                    format!("The input \"{name}\" ({kind}) does not suit its field, which is of the type \"{field}\".")
                }
                Some(_) => continue,
            };
            findings.error(path, message);
        }
        for (name, _) in fields.iter().filter(|(name, _)| !seen.contains(name)) {
            findings.error(path, format!("The layout has no input named \"{name}\"."));
        }
        self.left_out.iter().for_each(|what| findings.warning(path, format!("{what} is left out.")));
    }
}

/// Parses a layout for the designer's preview, with a limit on its length.
pub fn preview(html: &str) -> Vec<Markup> {
    read(&html.chars().take(50_000).collect::<String>()).markup
}

/// A note's Markdown, as markup.
fn note(markdown: &str) -> Vec<Markup> {
    read(&crate::mail::html::render(&RichText::authored(markdown))).markup
}

/// For the designer, whose draft has not been validated.
pub fn preview_notes(notes: &[String]) -> Vec<Vec<Markup>> {
    let notes = notes.iter().take(countersign_domain::workflows::MAX_VARIABLES);
    notes.map(|markdown| note(&markdown.chars().take(10_000).collect::<String>())).collect()
}

pub(crate) fn with_notes(mut form: FormView) -> FormView {
    let notes = form.variables.iter().filter(|field| field.kind.tag() == VariableType::Note);
    form.notes =
        notes.map(|field| (field.name.clone(), note(field.description.as_deref().unwrap_or_default()))).collect();
    form
}
