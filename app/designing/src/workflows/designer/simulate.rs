//! Trying the draft with real people, one decision at a time.

use countersign_domain::{
    Values,
    people::views::PersonCard,
    problem::{Failure, Problem},
    runs::{Decision, RunStatus, views::DecisionInput},
    text,
    workflows::{
        simulation::{Scenario, SimulatedMail, Simulation, WaitingApproval},
        steps::StepType,
        views::FormView,
    },
};
use countersign_requesting::approvals::decision_buttons;
use countersign_ui::{
    self as ui, PersonPicker, SearchScope,
    forms::{AnswerFields, Control, Fields, FormBuilder, FormState, PostForm, labelled},
};
use leptos::{prelude::*, task::spawn_local};
use serde_json::json;

use super::Editor;
use crate::workflows::{graph::Graph, server::simulate};

/// The name of the checkboxes for the steps that are made to fail.
const FAILING: &str = "failing";
/// The name under which [`decision_buttons`] are sent too.
const DECISION: &str = "decision";

/// The simulation's inputs. They outlive the tab, so that an author can fix the draft and run it again.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    submitter: RwSignal<Option<PersonCard>>,
    target: RwSignal<Option<PersonCard>>,
    typed: StoredValue<Fields>,
    failing: StoredValue<Vec<String>>,
}

impl Setup {
    /// A name that was typed but not chosen names nobody, and the simulation would run as someone else.
    fn unpicked_people(self, fields: &Fields) -> Vec<Problem> {
        let is_typed = |name: &str| fields.get(name).is_some_and(|text| !text.trim().is_empty());
        [("submitter", self.submitter), ("target", self.target)]
            .into_iter()
            .filter(|(name, chosen)| is_typed(name) && chosen.read_untracked().is_none())
            .map(|(name, _)| Problem::new(name, "Choose a person from the list, or leave this empty."))
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Simulator {
    editor: Editor,
    setup: Setup,
    /// The answers and decisions so far, and what came of them.
    played: RwSignal<Option<(Values, Vec<DecisionInput>, Simulation)>>,
}

impl Simulator {
    fn scenario(self, variables: Values, decisions: Vec<DecisionInput>) -> Scenario {
        let definition = json!(*self.editor.definition.get_untracked());
        Scenario {
            definition,
            submitter_id: self.setup.submitter.get_untracked().map(|person| person.id),
            target_id: self.setup.target.get_untracked().map(|person| person.id),
            variables,
            decisions,
            failing: self.setup.failing.get_value(),
        }
    }

    /// A refusal is shown in the form that caused it.
    fn play(self, form: FormState, answers: Values, decisions: Vec<DecisionInput>) {
        let scenario = self.scenario(answers.clone(), decisions.clone());
        form.pending.set(true);
        spawn_local(async move {
            let result = simulate(scenario).await.map_err(|refused| refused.0);
            let result = result.and_then(|outcome| {
                if outcome.problems.is_empty() { Ok(outcome) } else { Err(Failure::invalid(outcome.problems)) }
            });
            form.pending.try_set(false);
            form.failure.try_set(result.as_ref().err().cloned());
            if let Ok(outcome) = result {
                self.played.try_set(Some((answers, decisions, outcome)));
            }
        });
    }
}

pub fn tab(editor: Editor, setup: Setup) -> AnyView {
    let is_valid = Memo::new(move |_| editor.validation.read().findings.errors.is_empty());
    (move || {
        editor.definition.track();
        if !is_valid.get() {
            return ui::empty_state(
                "Fix the problems first",
                "A workflow can be simulated once the problems listed below are mended.",
            );
        }
        let simulator = Simulator { editor, setup, played: RwSignal::default() };
        ui::loading(simulate(simulator.scenario(Values::new(), Vec::new())), move |first| {
            simulation_form(simulator, first.form)
        })
    })
    .into_any()
}

fn simulation_form(simulator: Simulator, form: FormView) -> AnyView {
    let (editor, form) = (simulator.editor, RwSignal::new(form));
    let (form_state, Setup { submitter, target, typed, failing }) =
        (FormState::local("simulation", "", None), simulator.setup);
    form_state.posted.set_value(typed.get_value());
    let run = Callback::new(move |fields: Fields| {
        failing.set_value(fields.all(FAILING).map(str::to_owned).collect());
        match simulator.setup.unpicked_people(&fields) {
            none if none.is_empty() => simulator.play(form_state, fields.answers(), Vec::new()),
            problems => form_state.failure.set(Some(Failure::invalid(problems))),
        }
        typed.set_value(fields);
    });
    // The form is loaded again when a person is chosen, because defaults depend on the people.
    let refresh = move |_: &_, _: Option<&_>, _| {
        let scenario = simulator.scenario(Values::new(), Vec::new());
        spawn_local(async move {
            simulate(scenario).await.into_iter().for_each(|outcome| drop(form.try_set(outcome.form)))
        });
    };
    let people = Memo::new(move |_| (submitter.get(), target.get()));
    Effect::watch(move || people.get(), refresh, false);

    let person = move |name: &str, label: &str, help: &str, chosen: RwSignal<Option<PersonCard>>| {
        let mut control = Control::new(form_state, name, name, label);
        control.help = Some(help.to_owned());
        let on_change = move |person: Option<PersonCard>| {
            simulator.played.set(None);
            chosen.set(person);
        };
        let initial = chosen.get_untracked().map(|person| person.display_name).unwrap_or_default();
        labelled(
            &control,
            view! {
                <PersonPicker
                    id=control.id()
                    attributes=control.attributes()
                    among=SearchScope::Directory
                    initial
                    text_for=|person| person.display_name.clone()
                    on_change
                />
            },
        )
    };
    let calls = editor
        .definition
        .get_untracked()
        .steps
        .iter()
        .filter(|step| step.config.kind() == StepType::Connector)
        .map(|step| {
            FormBuilder(form_state).checkbox(FAILING, &step.id, &format!("Let \"{}\" fail", step.title()), false)
        })
        .collect_view();
    let has_target = editor
        .definition
        .with_untracked(|draft| draft.subject_variable.as_ref() == Some(&draft.default_person_variable()));
    let trace = Signal::derive(move || {
        simulator.played.with(|played| played.as_ref().map(|(.., outcome)| outcome.trace.clone()).unwrap_or_default())
    });
    view! {
        <div class="workbench">
            <div class="side wide" data-own-undo="">
                <PostForm form_state class="stack" instead=run>
                    {person("submitter", "Submitter", "Who files it. You, unless you choose.", submitter)}
                    {has_target.then(|| {
                        person("target", "Target", "Whom it is about. The submitter, unless you choose.", target)
                    })}
                    <AnswerFields form_state form />
                    {calls}
                    <div class="actions"><button class="button primary">"Run simulation"</button></div>
                </PostForm>
            </div>
            <Graph definition=editor.definition trace />
            <section class="inspector stack" aria-label="Result" aria-live="polite" tabindex="0">
                {move || {
                    simulator.played.get().map_or_else(
                        || ui::hint("Fill in the form and run it. Nothing is saved, sent or granted."),
                        |(answers, decisions, outcome)| result(simulator, form_state, answers, decisions, outcome),
                    )
                }}
            </section>
        </div>
    }
    .into_any()
}

fn result(
    simulator: Simulator,
    request: FormState,
    answers: Values,
    decisions: Vec<DecisionInput>,
    outcome: Simulation,
) -> AnyView {
    let Simulation { objection, status, error, timeline, grants, mail, waiting, .. } = outcome;
    let sent_back = status == Some(RunStatus::Waiting) && waiting.is_none();
    let earlier = decisions.split_last().map(|(_, earlier)| (answers.clone(), earlier.to_vec()));
    let back = earlier.map(|(answers, earlier)| {
        view! {
            <button
                type="button"
                class="link-button"
                on:click=move |_| simulator.play(request, answers.clone(), earlier.clone())
            >
                "Take back the last decision"
            </button>
        }
    });
    let sentences = |title: &'static str, lines: Vec<String>| {
        let lines = lines.into_iter().map(|line| view! { <li>{line}</li> }).collect_view();
        (!lines.is_empty()).then(
            || view! { <section><h3 class="section-title">{title}</h3><ol class="timeline">{lines}</ol></section> },
        )
    };
    view! {
        <div class="heading">{status.map(|status| ui::run_pill(status, sent_back))} {back}</div>
        {objection
            .into_iter()
            .chain(error)
            .map(|message| view! { <div class="notice warning"><p>{message}</p></div> })
            .collect_view()}
        {waiting.map(|waiting| decision(simulator, waiting, answers, decisions))}
        {sentences("Access", grants)}
        {sentences("Timeline", timeline)}
        {(!mail.is_empty()).then(|| {
            view! {
                <section>
                    <h3 class="section-title">"E-mail"</h3>
                    {mail.into_iter().map(mail_preview).collect_view()}
                </section>
            }
        })}
    }
    .into_any()
}

fn decision(
    simulator: Simulator,
    WaitingApproval { kind, title, approvers, form }: WaitingApproval,
    answers: Values,
    decisions: Vec<DecisionInput>,
) -> AnyView {
    let form_state = FormState::local("simulated_decision", decisions.len(), None);
    let decide = Callback::new(move |fields: Fields| {
        let input = fields.get(DECISION).and_then(Decision::from_word).map(|decision| DecisionInput {
            answers_revision: None,
            decision,
            comment: None,
            variables: fields.answers(),
        });
        simulator.play(form_state, answers.clone(), decisions.iter().cloned().chain(input).collect());
    });
    let button = |decision: Decision, label: &'static str| {
        view! {
            <button class="button" name=DECISION value=decision.as_str()>{label}</button>
        }
    };
    let buttons = match kind {
        StepType::Task => button(Decision::Approve, "Mark as done").into_any(),
        StepType::Callback => {
            (button(Decision::Approve, "It approves"), button(Decision::Reject, "It rejects")).into_any()
        }
        StepType::Subworkflow => {
            (button(Decision::Approve, "All are completed"), button(Decision::Reject, "One is rejected")).into_any()
        }
        _ => decision_buttons(true).into_any(),
    };
    view! {
        <PostForm form_state class="panel stack" instead=decide>
            <div><h2>{title}</h2><p>{approvers}</p></div>
            <AnswerFields form_state form=Signal::stored(form) />
            <div class="actions">{buttons}</div>
        </PostForm>
    }
    .into_any()
}

fn mail_preview(SimulatedMail { to, cc, subject, html }: SimulatedMail) -> impl IntoView {
    let copied = (!cc.is_empty()).then(|| format!("; copy to {}", text::list(&cc, "and")));
    // The server made this HTML from Markdown, with all raw HTML and all values escaped.
    view! {
        <details class="sent-mail">
            <summary>
                <strong>{subject}</strong> " "
                <span>{format!("To {}", text::list(&to, "and"))} {copied}</span>
            </summary>
            <div inner_html=html></div>
        </details>
    }
}
