//! A form's sections and its checks.

use countersign_domain::workflows::{
    Check, Definition, MAX_CHECKS, MAX_SECTIONS, Section, TextKey, Variable, with_fields,
};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use crate::workflows::designer::{
    Editor,
    controls::{self, Binding, DraftPart},
};

/// How one of the two lists is shown and changed.
#[derive(Clone, Copy)]
struct Kind {
    title: &'static str,
    noun: &'static str,
    most: usize,
    count: fn(&Definition) -> usize,
    add: fn(&mut Definition),
    remove: fn(&mut Definition, usize),
    item: fn(Editor, usize) -> AnyView,
}

fn fold(editor: Editor, kind: Kind, more: AnyView) -> AnyView {
    let (Kind { title, noun, most, .. }, count) = (kind, Memo::new(move |_| (kind.count)(&editor.definition.read())));
    let item = move |index: usize| {
        let name = format!("{noun} {}", index + 1);
        view! {
            <li data-path=format!("{noun}s[{index}]")>
                <div class="stack" role="group" aria-label=name.clone()>{untrack(|| (kind.item)(editor, index))}</div>
                <button
                    type="button"
                    class="tool"
                    aria-label=format!("Remove {name}")
                    on:click=move |_| _ = editor.edit(|draft| (kind.remove)(draft, index))
                >
                    {Icon::Cross.view()}
                </button>
            </li>
        }
    };
    let add = move |_| {
        ui::focus_soon(format!("[data-path='{noun}s[{}]'] :is(input, textarea, select)", count.get_untracked()));
        editor.edit(kind.add);
    };
    view! {
        <details class="form-parts" open={count.get_untracked() > 0}>
            <summary class="section-title">{title}</summary>
            <ul class="editable-rows">{move || (0..count.get()).map(item).collect_view()}</ul>
            <button type="button" class="add" disabled=move || { count.get() >= most } on:click=add>
                {Icon::Plus.view()} {format!("Add {noun}")}
            </button>
            {more}
        </details>
    }
    .into_any()
}

pub(super) fn sections(editor: Editor) -> AnyView {
    let kind = Kind {
        title: "Sections",
        noun: "section",
        most: MAX_SECTIONS,
        count: |draft| draft.sections.len(),
        add: |draft| {
            draft
                .sections
                .push(Section { title: format!("Section {}", draft.sections.len() + 1), ..Section::default() })
        },
        remove: |draft, index| {
            let title = draft.sections.remove(index).title;
            draft.section_by_section &= !draft.sections.is_empty();
            if draft.sections.iter().all(|other| other.title != title) {
                draft.drop_translations(|key| key.section() == Some(&title));
            }
        },
        item: section,
    };
    let paged = DraftPart::whole(editor).bind("sectionBySection", |draft| Some(&mut draft.section_by_section));
    let help = "With a summary before sending. A field's own settings say which section it is in.";
    fold(editor, kind, controls::switch(paged, "Show one section at a time", help))
}

fn section(editor: Editor, index: usize) -> AnyView {
    let part = DraftPart::section(editor, index);
    // Translations go by the title.
    let read = move || part.get().map(|section| section.title).unwrap_or_default();
    let title = Binding::new(editor, &part.path("title"), read, move |draft, title: String| {
        let old = std::mem::replace(&mut draft.sections[index].title, title.clone());
        draft.move_translations(TextKey::section, &old, &title);
    });
    let scope = Memo::new(move |_| editor.validation.read().form_scope.clone());
    let earlier = (index > 0).then(|| {
        let move_up = move |_| _ = editor.edit(|draft| draft.sections.swap(index - 1, index));
        view! { <button type="button" class="add" on:click=move_up>{Icon::Up.view()} "Move up"</button> }
    });
    let shown_when = part.bind("visibleWhen", |section| Some(&mut section.visible_when)).or_empty();
    (
        controls::line(title, "Title", ""),
        controls::line(
            part.bind("description", |section| Some(&mut section.description)).or_empty(),
            "Introduction",
            "",
        ),
        controls::condition(shown_when, "Show the section only when", "", scope.into()),
        earlier,
    )
        .into_any()
}

pub(super) fn checks(editor: Editor) -> AnyView {
    let kind = Kind {
        title: "Checks",
        noun: "check",
        most: MAX_CHECKS,
        count: |draft| draft.checks.len(),
        add: |draft| draft.checks.push(Check::default()),
        remove: |draft, index| {
            let message = draft.checks.remove(index).message;
            if draft.checks.iter().all(|other| other.message != message) {
                draft.drop_translations(|key| key.check() == Some(&message));
            }
        },
        item: check,
    };
    fold(editor, kind, ().into_any())
}

fn check(editor: Editor, index: usize) -> AnyView {
    let part = DraftPart::check(editor, index);
    // Translations go by the message.
    let read = move || part.get().map(|check| check.message).unwrap_or_default();
    let message = Binding::new(editor, &part.path("message"), read, move |draft, message: String| {
        let old = std::mem::replace(&mut draft.checks[index].message, message.clone());
        draft.move_translations(TextKey::check, &old, &message);
    });
    let scope = Memo::new(move |_| {
        let (draft, check) = (editor.definition.read(), part.get().unwrap_or_default());
        let table = check.column().and_then(|(table, _)| draft.variables.iter().find(|field| field.name == table));
        with_fields(&editor.validation.read().form_scope, table.map_or(&[][..], Variable::columns))
    });
    let places = move || {
        let mut places = vec![(None, "The top of the form".to_owned())];
        for field in editor.definition.read().variables.iter().filter(|field| !field.self_service) {
            places.push((Some(field.name.clone()), field.title()));
            let of_column = |column: &Variable| {
                (
                    Some(format!("{}.{}", field.name, column.name)),
                    format!("{}: {}, in each row", field.title(), column.title()),
                )
            };
            places.extend(field.columns().iter().map(of_column));
        }
        places
    };
    (
        controls::expression(
            part.bind("expression", |check| Some(&mut check.expression)),
            "Must be true",
            "Like end >= start.",
            scope.into(),
        ),
        controls::line(message, "Or else say", ""),
        controls::select(part.bind("field", |check| Some(&mut check.field)), "Shown at", "", places),
    )
        .into_any()
}
