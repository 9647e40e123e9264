//! A form in its author's own arrangement.

use countersign_domain::{
    forms::{self, Markup, Tag},
    workflows::views::FormView,
};
use leptos::prelude::*;

use crate::{components::answer_value, language::locale};

pub(super) fn render(markup: Vec<Markup>, field: &dyn Fn(&str) -> AnyView) -> Vec<AnyView> {
    let one = |node: Markup| match node {
        Markup::Text(text) => text.into_any(),
        Markup::Field(name) => field(&name),
        Markup::Element(tag, content) => element(tag, render(content, field)),
        // Links open in a new tab, so that reading the terms does not lose what was typed.
        Markup::Link(address, content) => {
            view! { <a href=address target="_blank" rel="noreferrer external">{render(content, field)}</a> }.into_any()
        }
        Markup::Cell { is_header: true, columns, rows, content } => {
            view! { <th colspan=columns rowspan=rows>{render(content, field)}</th> }.into_any()
        }
        Markup::Cell { columns, rows, content, .. } => {
            view! { <td colspan=columns rowspan=rows>{render(content, field)}</td> }.into_any()
        }
        Markup::LineBreak => view! { <br /> }.into_any(),
        Markup::Rule => view! { <hr /> }.into_any(),
    };
    markup.into_iter().map(one).collect()
}

fn element(tag: Tag, content: Vec<AnyView>) -> AnyView {
    macro_rules! one_of {
        ($($variant:ident $element:ident)*) => {
            match tag {
                // A browser would end a real paragraph at the first field in it.
                Tag::P => view! { <div class="paragraph">{content}</div> }.into_any(),
                $(Tag::$variant => leptos::html::$element().child(content).into_any(),)*
            }
        };
    }
    one_of!(
        Div div Span span H2 h2 H3 h3 Strong strong Em em U u Small small Blockquote blockquote
        Ul ul Ol ol Li li Table table Tbody tbody Tr tr
    )
}

/// Shows, read-only, a field that belongs to another step's form.
pub(super) fn settled(form: &FormView, name: &str) -> AnyView {
    let answer = form.variables.iter().find(|field| field.name == name).zip(form.known.get(name));
    let Some((field, value)) = answer else { return view! { <span class="settled">"–"</span> }.into_any() };
    let table = forms::table_of(field, value, &locale());
    let parts = if table.is_none() { forms::cells_of(field, value, &locale()) } else { Vec::new() };
    view! { <span class="settled">{answer_value(field.title(), parts, table)}</span> }.into_any()
}
