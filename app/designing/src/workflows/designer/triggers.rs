//! The events that start the workflow.

use countersign_domain::{
    people::attributes::DataType,
    workflows::{Trigger, TriggerEvent},
};
use countersign_ui::Icon;
use leptos::prelude::*;

use super::{
    Editor,
    controls::{self, DraftPart},
};

pub fn list(editor: Editor) -> AnyView {
    let all = DraftPart::whole(editor).bind("triggers", |draft| Some(&mut draft.triggers));
    let count = Memo::new(move |_| all.get().len());
    let row = move |index: usize| {
        let remove = move |_| all.update(|triggers| drop(triggers.remove(index)));
        view! {
            <li>
                <div class="stack">{untrack(|| settings(DraftPart::trigger(editor, index)))}</div>
                <button type="button" class="tool" aria-label=format!("Remove trigger {}", index + 1) on:click=remove>
                    {Icon::Cross.view()}
                </button>
            </li>
        }
    };
    view! {
        <fieldset class="field" data-path="triggers">
            <legend>"Start it on an event"</legend>
            <ul class="editable-rows">{move || (0..count.get()).map(row).collect_view()}</ul>
            <button
                type="button"
                class="add"
                on:click=move |_| all.update(|triggers| triggers.push(Trigger::default()))
            >
                {Icon::Plus.view()}
                "Add trigger"
            </button>
            <p class="help">
                "With a trigger it leaves the catalog. Countersign submits it, with no more rights than its publisher."
            </p>
        </fieldset>
    }
    .into_any()
}

fn settings(part: DraftPart<Trigger>) -> AnyView {
    let event = controls::Binding::new(
        part.editor,
        &part.path("event"),
        move || part.get().unwrap_or_default().event,
        move |draft, event| {
            draft.triggers.get_mut(part.index).into_iter().for_each(|trigger| {
                *trigger = Trigger {
                    event,
                    field: (event == TriggerEvent::PersonDate).then(|| "startDate".into()),
                    when: trigger.when.take(),
                    ..Trigger::default()
                }
            });
        },
    );
    let events = || {
        TriggerEvent::directory_events()
            .iter()
            .map(|(_, event)| (*event, event.in_words().replacen('a', "A", 1).replace("was", "is")))
            .collect()
    };
    let narrowing = move || {
        let event = event.get();
        untrack(|| match event {
            TriggerEvent::PersonChanged => controls::list(
                part.bind("fields", |trigger| Some(&mut trigger.fields)),
                ("Only changes to", "field", "Such as department or managerId."),
                String::new,
                controls::plain_row,
            ),
            TriggerEvent::PersonDate => date(part),
            _ if event.is_membership() => controls::optional_group(
                part.bind("group", |trigger| Some(&mut trigger.group)).or_empty(),
                "Of the group",
                "",
                "Any group",
            ),
            _ => ().into_any(),
        })
    };
    let condition = controls::line(
        part.bind("when", |trigger| Some(&mut trigger.when)).or_empty(),
        "Only if",
        "A condition, like person.profile.department == 'Sales'. Empty means always.",
    );
    (controls::select(event, "When", "", events), narrowing, condition).into_any()
}

fn date(part: DraftPart<Trigger>) -> AnyView {
    let dates = move || {
        let all = part.editor.surroundings.with_value(|surroundings| surroundings.attributes.0.clone()).into_iter();
        all.filter(|it| it.data_type == DataType::Date && !it.is_pii).map(|it| (it.name, it.display_label)).collect()
    };
    let offset = part.bind("offsetDays", |trigger| Some(&mut trigger.offset_days));
    let days = offset.map(
        |offset| offset.map(|days| days.unsigned_abs() as usize),
        move |days| days.map(|days| days as i32 * if offset.get().is_some_and(i32::is_positive) { 1 } else { -1 }),
    );
    let is_after = controls::Binding::new(
        part.editor,
        &part.path("direction"),
        move || offset.get().is_some_and(i32::is_positive),
        move |draft, is_after| {
            let days = draft.triggers.get_mut(part.index).map(|trigger| trigger.offset_days.get_or_insert(1));
            days.into_iter().for_each(|days| *days = days.abs().max(1) * if is_after { 1 } else { -1 });
        },
    );
    (
        controls::select(part.bind("field", |trigger| Some(&mut trigger.field)).or_empty(), "Which date", "", dates),
        controls::count(days, "Days", 0..=3_650),
        controls::select(is_after, "Before or after", "", || {
            vec![(false, "Before it".to_owned()), (true, "After it".to_owned())]
        }),
    )
        .into_any()
}
