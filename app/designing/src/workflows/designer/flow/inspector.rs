//! The panel that edits whatever is selected on the canvas.

use countersign_domain::workflows::{
    Next, Outcome,
    editing::Edge,
    steps::{Step, StepType},
};
use countersign_ui::Icon;
use leptos::prelude::*;

use super::config;
use crate::workflows::{
    designer::{
        Editor, Tab,
        controls::{self, Binding, DraftPart},
    },
    graph::{Item, icon_of, purpose_of},
};

const KEYS: [(&str, &str); 8] = [
    ("↑ ↓", "Move between steps and lines"),
    ("Enter", "Edit the selection"),
    ("Esc", "Back to the canvas"),
    ("Ctrl D", "Duplicate"),
    ("Delete", "Delete"),
    ("Ctrl Z", "Undo"),
    ("Shift ↑ ↓", "Pan"),
    ("+ − 0", "Zoom, and fit"),
];

pub fn inspector(editor: Editor) -> impl IntoView {
    // The panel is rebuilt only when the selection changes, so that an input keeps its focus during typing.
    let shown = Memo::new(move |_| {
        let item = editor.selected.get()?;
        let step = if let Item::Step(step) | Item::Edge(Edge::From(step, _)) = item {
            Some(editor.definition.read().steps.get(step)?.config.kind())
        } else {
            None
        };
        Some((item, step))
    });
    move || {
        let shown = shown.get();
        untrack(|| match shown {
            Some((Item::Step(index), Some(kind))) => step(DraftPart::step(editor, index), kind),
            Some((Item::Edge(selected), _)) => edge(editor, selected),
            Some(_) => view! {
                <div class="stack">
                    <h2>"Request form"</h2>
                    <p>"Every request starts here."</p>
                    <div class="actions">
                        <button type="button" class="button" on:click=move |_| editor.tab.set(Tab::Form)>
                            "Edit the form"
                        </button>
                    </div>
                </div>
            }
            .into_any(),
            None => view! {
                <div class="stack">
                    <p>"Select a step to set it up, or a line to insert a step or send it elsewhere."</p>
                    <dl class="keys">
                        {KEYS.map(|(keys, meaning)| view! { <div><dt><kbd>{keys}</kbd></dt><dd>{meaning}</dd></div> })}
                    </dl>
                </div>
            }
            .into_any(),
        })
    }
}

fn step(part: DraftPart<Step>, kind: StepType) -> AnyView {
    let (editor, index) = (part.editor, part.index);
    let scope = Memo::new(move |_| {
        editor.validation.read().scopes.get(index).map(|scope| (**scope).clone()).unwrap_or_default()
    });
    let path = format!("steps[{index}]");
    let own_findings = {
        let path = path.clone();
        move || {
            editor
                .findings
                .get()
                .into_iter()
                .filter(|finding| finding.problem.path == path)
                .map(|finding| view! { <p class="problem" class:mild=!finding.is_error>{finding.problem.message}</p> })
                .collect_view()
        }
    };
    let outcomes = Memo::new(move |_| {
        let step = part.get()?;
        Some((step.outcomes(), step.config.ways().to_vec()))
    });
    let routes = move || {
        outcomes
            .get()
            .unwrap_or_default()
            .0
            .into_iter()
            .map(|outcome| untrack(|| route(editor, Edge::From(index, outcome))))
            .collect_view()
    };
    let rename = move |id: String| editor.edit(|draft| draft.rename_step(index, &id)).unwrap_or(Ok(()));
    let output_key = part.bind("outputKey", |step| Some(&mut step.output_key)).or_empty();
    let rename_output = move |new: String| match untrack(|| output_key.get()) {
        old if old.is_empty() || new.is_empty() => {
            output_key.set(new);
            Ok(())
        }
        old => editor.rename_variable(&old, &new),
    };
    view! {
        <div class="stack" data-path=path>
            <div>
                <div class="inspector-title">
                    {icon_of(kind).view()}
                    <h2>{kind.title()}</h2>
                    <button
                        type="button"
                        class="tool"
                        aria-label="Duplicate step"
                        title="Duplicate (Ctrl+D)"
                        on:click=move |_| editor.duplicate(index)
                    >
                        {Icon::Copy.view()}
                    </button>
                    <button
                        type="button"
                        class="tool"
                        aria-label="Delete step"
                        title="Delete"
                        on:click=move |_| editor.delete(index)
                    >
                        {Icon::Bin.view()}
                    </button>
                </div>
                <p class="help">{purpose_of(kind)}</p>
                {own_findings}
            </div>
            {controls::line(part.bind("name", |step| Some(&mut step.name)).or_empty(), "Step name", "")}
            {config::controls(part, kind, scope.into())}
            {routes}
            <details>
                <summary>"Advanced"</summary>
                <div class="stack">
                    {controls::rename_input(
                        part.bind("id", |step| Some(&mut step.id)),
                        "Step id",
                        "Renaming it rewrites what refers to it.",
                        rename,
                    )}
                    {controls::rename_input(
                        output_key,
                        "Keep its result as",
                        "A variable that later steps can read.",
                        rename_output,
                    )}
                    {controls::switch(
                        part.bind("pii", |step| Some(&mut step.pii)),
                        "Its results are personal data",
                        "They are stored encrypted, and masked on pages.",
                    )}
                </div>
            </details>
        </div>
    }
    .into_any()
}

fn edge(editor: Editor, edge: Edge) -> AnyView {
    let from = move || match edge {
        Edge::Start => "After the request form".to_owned(),
        Edge::From(step, outcome) => editor
            .definition
            .read()
            .steps
            .get(step)
            .map(|step| format!("{}: {}", step.title(), step.config.word_for(outcome)))
            .unwrap_or_default(),
    };
    let insert = move |(_, kind): &(&str, StepType)| {
        let kind = *kind;
        view! {
            <button type="button" class="button" on:click=move |_| editor.insert(edge, kind)>
                {icon_of(kind).view()}
                {kind.title()}
            </button>
        }
    };
    view! {
        <div class="stack">
            <h2>{from}</h2>
            <fieldset class="field">
                <legend>"Insert a step here"</legend>
                <div class="insertions">{StepType::WORDS.iter().map(insert).collect_view()}</div>
            </fieldset>
            {route(editor, edge)}
            <p class="help">"You can also drag the line's handle onto a step."</p>
        </div>
    }
    .into_any()
}

/// Where an edge leads.
fn route(editor: Editor, edge: Edge) -> AnyView {
    let (path, label, ending) = match edge {
        Edge::Start => ("start".to_owned(), "Start with".to_owned(), "Complete the request"),
        Edge::From(step, outcome) => {
            let word = editor
                .definition
                .read_untracked()
                .steps
                .get(step)
                .map(|step| step.config.word_for(outcome))
                .unwrap_or_default();
            let for_way = format!("For \"{word}\"");
            let (label, ending) = match outcome {
                Outcome::Approved => ("When approved", "Complete the request"),
                Outcome::Done => ("When done", "Complete the request"),
                Outcome::True => ("When true", "Complete the request"),
                Outcome::False => ("When false", "Complete the request"),
                Outcome::Way(_) => (&*for_way, "Complete the request"),
                Outcome::Default => ("For anything else", "Complete the request"),
                Outcome::Rejected => ("When rejected", "Reject the request"),
                Outcome::Expired => ("When it expires", "Fail the request"),
                Outcome::Error => ("On an error", "Fail the request"),
            };
            (format!("steps[{step}].transitions.{word}"), label.to_owned(), ending)
        }
    };
    let target = move || {
        let draft = editor.definition.read();
        match edge {
            Edge::Start => draft.steps.first().map(|_| 0),
            Edge::From(step, outcome) => draft
                .steps
                .get(step)
                .and_then(|_| if let Next::Step(next) = draft.next(step, outcome) { Some(next) } else { None }),
        }
    };
    let bound = Binding::custom(editor, &path, target, move |target| editor.reconnect(edge, target));
    let options = move || {
        let steps = editor
            .definition
            .read()
            .steps
            .iter()
            .enumerate()
            .map(|(index, step)| (Some(index), format!("{} ({})", step.title(), step.id)))
            .collect::<Vec<_>>();
        [(None, ending.to_owned())].into_iter().chain(steps).collect()
    };
    controls::select(bound, label, "", options)
}
