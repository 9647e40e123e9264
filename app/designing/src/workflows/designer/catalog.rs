//! The settings that say where the catalog shows a workflow, and to whom.

use countersign_domain::catalog::CatalogIcon;
use leptos::prelude::*;

use super::{
    Editor,
    controls::{self, Binding, DraftPart},
};

pub fn settings(editor: Editor) -> AnyView {
    let part = DraftPart::whole(editor);
    let topics = editor.surroundings.with_value(|choices| choices.topics.clone());
    view! {
        {controls::suggesting_line(
            part.bind("topic", |draft| Some(&mut draft.topic)).or_empty(),
            "Topic",
            "The heading that it has in the catalog. Choose one, or type a new one.",
            topics,
        )}
        {icon(part.bind("icon", |draft| Some(&mut draft.icon)))}
        {controls::list(
            part.bind("keywords", |draft| Some(&mut draft.keywords)),
            ("Keywords", "keyword", "Other words that people search for, in any language."),
            String::new,
            controls::plain_row,
        )}
        {controls::submitters(part.bind("submitters", |draft| Some(&mut draft.submitters)))}
    }
    .into_any()
}

fn icon(bound: Binding<Option<CatalogIcon>>) -> AnyView {
    let options = || {
        let icons = CatalogIcon::WORDS.iter().map(|(word, icon)| (Some(*icon), (*word).to_owned()));
        [(None, "That of its topic".to_owned())].into_iter().chain(icons).collect()
    };
    let select = controls::select_box(move || bound.get(), options, |_| String::new(), move |icon| bound.set(icon));
    let input = view! {
        <div class="icon-choice">
            <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
                <path d=move || bound.get().unwrap_or(CatalogIcon::Document).path() />
            </svg>
            {select.add_any_attr(controls::attributes(bound))}
        </div>
    };
    controls::frame(bound, "Icon", "", input)
}
