//! A form's sections: all at once, or one at a time with a summary at the end. Without scripts it is always all at once.

use countersign_domain::{
    forms::{self, Completeness},
    problem::Failure,
    workflows::{Section, Variable, views::FormView},
};
use leptos::{ev::MouseEvent, prelude::*};

use super::{
    answers::AnswerForm,
    control::id_for,
    place,
    row_commands::{ROWS, UPDATE, is_unfinished},
};
use crate::{components as ui, language::locale, tr};

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    /// The section at this index. The summary comes after the last.
    Page(usize),
    All,
}

#[derive(Clone, Copy)]
struct Pages {
    form: AnswerForm,
    /// Each has only the fields that this stage shows.
    sections: StoredValue<Vec<Section>>,
    shown: RwSignal<Shown>,
    /// Whether the form's failure is about the section that is shown, and not from sending the form.
    is_own_failure: StoredValue<bool>,
}

impl Pages {
    fn count(self) -> usize {
        self.sections.read_value().len()
    }

    fn id(self, index: usize) -> String {
        id_for(self.form.state, &format!("section-{index}"))
    }

    fn applies(self, index: usize) -> bool {
        let (sections, outcomes) = (self.sections.read_value(), self.form.outcomes.read());
        sections
            .get(index)
            .is_none_or(|section| section.fields.iter().any(|name| !outcomes.hidden.contains(&forms::path_of(name))))
    }

    /// The sections that apply, and the summary.
    fn route(self) -> Vec<usize> {
        (0..=self.count()).filter(|index| self.applies(*index)).collect()
    }

    /// The page that is shown, or the next one that applies.
    fn current(self) -> Option<usize> {
        let Shown::Page(page) = self.shown.get() else { return None };
        self.route().into_iter().find(|index| *index >= page)
    }

    fn open(self, index: usize) {
        self.form.state.failure.set(None);
        self.shown.set(Shown::Page(index));
        ui::focus_soon(format!("#{} > h2", self.id(index)));
    }

    /// Goes on, unless this section has problems.
    fn next(self, index: usize) {
        let state = self.form.state;
        let (view, sections) = (self.form.view.read_untracked(), self.sections.read_value());
        let mut problems = state.check_answers(&view, &state.current.read_untracked(), Completeness::Complete).problems;
        let is_here = |path: &str| sections[index].fields.iter().any(|name| forms::path_of(name) == place::root(path));
        problems.retain(|problem| is_here(&problem.path));
        if problems.is_empty() {
            return self.open(untrack(|| self.route()).into_iter().find(|next| *next > index).unwrap_or(index));
        }
        self.is_own_failure.set_value(true);
        state.failure.set(Some(Failure::invalid(problems)));
    }

    fn buttons(self) -> AnyView {
        let current = Memo::new(move |_| self.current());
        let earlier = move || self.route().into_iter().rfind(|index| Some(*index) < current.get());
        let on_next = move |event: MouseEvent| {
            event.prevent_default();
            current.get_untracked().into_iter().for_each(|index| self.next(index));
        };
        let on_back = move |_| untrack(earlier).into_iter().for_each(|index| self.open(index));
        let is_before_end = move || current.get().is_some_and(|index| index < self.count());
        let progress = move || {
            let route = self.route();
            let number = route.iter().position(|index| Some(*index) == current.get())? + 1;
            Some(tr!("form-step-of", number, count = route.len()))
        };
        view! {
            <div class="pages" class:unfinished=is_before_end hidden=move || current.get().is_none()>
                <button type="button" class="button" hidden=move || earlier().is_none() on:click=on_back>
                    {tr!("form-back")}
                </button>
                // As the form's first submit button, it is the one that Enter presses.
                {move || is_before_end().then(|| view! {
                    <button class="button primary" name=ROWS value=UPDATE on:click=on_next>{tr!("form-next")}</button>
                })}
                <p class="help">{progress}</p>
            </div>
        }
        .into_any()
    }

    fn summary(self) -> AnyView {
        let (state, view) = (self.form.state, self.form.view.read_untracked());
        let values = state.check_answers(&view, &state.current.read_untracked(), Completeness::Partial).values;
        let answer = |name: &String| {
            let (field, value) = (view.variables.iter().find(|field| field.name == *name)?, values.get(name)?);
            Some(ui::answer(
                field.title(),
                forms::cells_of(field, value, &locale()),
                forms::table_of(field, value, &locale()),
            ))
        };
        let part = |(index, section): (usize, &Section)| {
            let title = if section.title.is_empty() { tr!("request-answers") } else { section.title.clone() };
            view! {
                <div class="heading">
                    <h3>{title.clone()}</h3>
                    <button type="button" class="link-button" on:click=move |_| self.open(index)>
                        {tr!("form-change")} <span class="visually-hidden">" " {title}</span>
                    </button>
                </div>
                <dl class="answers">{section.fields.iter().filter_map(answer).collect_view()}</dl>
            }
        };
        let sections = self.sections.read_value();
        let parts =
            sections.iter().enumerate().filter(|(index, _)| untrack(|| self.applies(*index))).map(part).collect_view();
        view! {
            <section class="form-section stack" id=self.id(self.count())>
                <h2 tabindex="-1">{tr!("form-summary")}</h2>
                {parts}
            </section>
        }
        .into_any()
    }
}

/// The fields that are in no section come first.
pub(super) fn arrange(form: AnswerForm, view: &FormView, fields: &[&Variable]) -> AnyView {
    let named = |name: &String| fields.iter().find(|field| field.name == *name).map(|&field| field.clone());
    let is_placed = |name: &String| view.sections.iter().any(|section| section.fields.contains(name));
    let loose: Vec<String> = fields.iter().map(|field| field.name.clone()).filter(|name| !is_placed(name)).collect();
    let inputs = |names: &[String]| names.iter().filter_map(named).map(|field| form.field(field)).collect_view();
    if view.sections.is_empty() {
        return inputs(&loose).into_any();
    }
    let mut sections = view.sections.clone();
    sections.insert(0, Section { fields: loose, ..Section::default() });
    sections.iter_mut().for_each(|section| section.fields.retain(|name| named(name).is_some()));
    sections.retain(|section| !section.fields.is_empty());

    let was_refused = form.state.failure.read_untracked().as_ref().is_some_and(|failure| !is_unfinished(failure));
    let is_paged = view.section_by_section && !was_refused;
    let shown = RwSignal::new(if is_paged { Shown::Page(0) } else { Shown::All });
    let pages =
        Pages { form, sections: StoredValue::new(sections.clone()), shown, is_own_failure: StoredValue::new(false) };
    // A refusal shows every problem at once, wherever it is.
    Effect::new(move || {
        let has_failed = form.state.failure.read().as_ref().is_some_and(|failure| !is_unfinished(failure));
        if !std::mem::take(&mut *pages.is_own_failure.write_value()) && has_failed {
            shown.set(Shown::All);
        }
    });
    let current = Memo::new(move |_| pages.current());
    let section = |(index, Section { title, description, fields, .. }): (usize, Section)| {
        let is_shown = move || current.get().map_or_else(|| pages.applies(index), |page| page == index);
        view! {
            <section class="form-section stack" class:concealed=move || !is_shown() id=pages.id(index)>
                {(!title.is_empty()).then(|| view! { <h2 tabindex="-1">{title}</h2> })}
                {description.map(|description| view! { <p class="help">{description}</p> })}
                {inputs(&fields)}
            </section>
        }
    };
    let all = sections.into_iter().enumerate().map(section).collect_view();
    let summary = move || (current.get() == Some(pages.count())).then(|| pages.summary());
    (all, summary, is_paged.then(|| pages.buttons())).into_any()
}
