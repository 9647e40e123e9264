//! Properties of generated definitions, right and wrong ones alike.

use countersign_domain::{
    Values,
    people::Participant,
    runs::{Decision, Input, Position, Run, RunStatus, TaskKind},
    workflows::{
        Definition, Next, Outcome, Workflow,
        editing::{Edge, Layout, NODE_HEIGHT, NODE_WIDTH},
        file::DefinitionFile,
        steps::{Config, StepType},
    },
};
use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};

use crate::support::{definition, includes, new_run, person, self_service, step, values};

/// A step's type, config and outcomes.
type Kind = (&'static str, Value, &'static [&'static str]);

const MOST_STEPS: usize = 6;

/// Mostly names that always exist; sometimes an output, which may not, or a mistake.
fn name() -> impl Strategy<Value = &'static str> {
    prop_oneof![12 => select(&["amount", "amount + 1", "note | length"][..]), 4 => select(&["x", "y", "kept.x"][..]), 1 => Just("nope")]
}

fn people() -> impl Strategy<Value = &'static str> {
    select(&["manager:targetUser", "group:g", "role:r", "user:{{submitter.id}}", "user:p5@example.com"][..])
}

/// A type, a config, and its outcomes.
fn kind() -> impl Strategy<Value = (&'static str, Value, &'static [&'static str])> {
    let quorum = select(vec![json!("any"), json!("all"), json!(2)]);
    prop_oneof![
        (people(), quorum).prop_map(|(who, require)| (
            "approval",
            json!({ "approvers": [who], "require": require, "fallback": ["group:g"] }),
            &["approved", "rejected"][..]
        )),
        name().prop_map(|name| ("condition", json!({ "expression": format!("{name} > 1") }), &["true", "false"][..])),
        select(&["x", "y"][..]).prop_map(|output| (
            "transform",
            json!({ "script": "", "outputs": [output] }),
            &["done", "error"][..]
        )),
        (people(), name()).prop_map(|(who, name)| (
            "notification",
            json!({ "to": [who], "subject": format!("{{{{{name}}}}}") }),
            &["done"][..]
        )),
        Just(("group_add", json!({ "group": "g", "user": "{{targetUser.id}}" }), &["done", "error"][..])),
        people().prop_map(|who| (
            "approval",
            json!({ "approvers": ["group:g"], "dueIn": "1d", "escalateTo": [who] }),
            &["expired", "approved"][..]
        )),
        people().prop_map(|who| ("task", json!({ "assignees": [who], "dueIn": "1d" }), &["done", "expired"][..])),
        Just(("callback", json!({ "webhook": "w", "outputs": ["x"] }), &["approved", "error"][..])),
        Just(("end", json!({}), &[][..])),
    ]
}

fn definitions() -> impl Strategy<Value = Definition> {
    let one = (kind(), [0..3 * MOST_STEPS, 0..3 * MOST_STEPS], any::<bool>());
    (prop::collection::vec(one, 1..=MOST_STEPS), "[^\\pC]{0,12}").prop_map(|(steps, label)| {
        let count = steps.len();
        let build = |(index, ((kind, config, outcomes), targets, keeps)): (usize, (Kind, [usize; 2], bool))| {
            let routed = outcomes.iter().zip(targets).filter(|(_, target)| kind == "condition" || *target < MOST_STEPS);
            let transitions: Values = routed
                .map(|(outcome, target)| ((*outcome).to_owned(), format!("s{}", target % count).into()))
                .collect();
            json!({
                "id": format!("s{index}"), "type": kind, "config": config, "transitions": transitions,
                "outputKey": keeps.then_some("kept"),
            })
        };
        let variables = json!([
            { "name": "amount", "type": "number", "required": true, "label": label, "defaultValue": 0.1 },
            { "name": "note", "type": "text" },
        ]);
        definition(self_service(variables, steps.into_iter().enumerate().map(build).collect()))
    })
}

/// Answers whatever the run waits for.
fn answer(workflow: &Workflow, run: &Run, choice: u8) -> Run {
    let (none, outputs) = (Values::new(), values(json!({ "x": 2 })));
    let (returned, voter) = (
        json!({ "x": 2, "y": 0 }),
        run.open_task().and_then(|task| {
            (0..10).map(person).find(|person| {
                task.principals().iter().any(|asked| includes(*asked, person))
                    && !run.excluded_from_task(task).contains(&person.id.into())
            })
        }),
    );
    let input = match (&run.state().position, run.open_task().zip(voter.as_ref())) {
        (Position::Script { .. }, _) => Input::ScriptFinished {
            ticket: run.state().steps_taken,
            result: if choice == 0 { Err("thrown") } else { Ok(&returned) },
        },
        (Position::Callback { .. }, _) => Input::CalledBack {
            ticket: run.state().steps_taken,
            outcome: [Outcome::Error, Outcome::Rejected].get(usize::from(choice)).copied().unwrap_or(Outcome::Approved),
            comment: None,
            outputs: &outputs,
        },
        (_, Some((task, by))) => {
            let refusal = [Decision::Reject, Decision::SendBack].get(usize::from(choice)).copied();
            let decision = refusal.filter(|_| task.kind == TaskKind::Approval).unwrap_or(Decision::Approve);
            let by = Participant::Member(by);
            Input::Decide {
                locale: &Default::default(),
                task: task.id,
                by,
                in_place_of: None,
                decision,
                comment: Some("Because"),
                answers: &none,
            }
        }
        _ => Input::Resubmit { answers: &none },
    };
    step(workflow, run, input).unwrap().run
}

/// Where each outcome leads, looking through `end` steps, which editing may add.
fn meaning(definition: &Definition) -> Vec<(String, String)> {
    let target = |next: Next| match next {
        Next::Finish(status) => status.to_string(),
        Next::Step(index) => match &definition.steps[index].config {
            Config::End(end) => end.status.to_string(),
            _ => definition.steps[index].id.clone(),
        },
    };
    let edges = definition
        .steps
        .iter()
        .enumerate()
        .flat_map(|(index, step)| step.outcomes().into_iter().map(move |outcome| (index, step, outcome)));
    let mut all: Vec<_> = edges
        .map(|(index, step, outcome)| (format!("{} {outcome}", step.id), target(definition.next(index, outcome))))
        .collect();
    all.extend([("start".to_owned(), target(Next::Step(0)))]);
    all.sort();
    all
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1_000, rng_seed: prop::test_runner::RngSeed::Fixed(1), max_global_rejects: 100_000, ..ProptestConfig::default() })]

    #[test]
    fn exporting_and_importing_changes_nothing(original in definitions()) {
        let (imported, findings) = Definition::read(&DefinitionFile::parse(original.to_file().as_bytes()).unwrap().value);
        prop_assert_eq!((imported.as_ref(), findings), (Some(&original), Default::default()));
        prop_assert_eq!(imported.unwrap().to_file(), original.to_file());
    }

    #[test]
    fn a_valid_definition_never_spins_or_meets_an_unknown_name(candidate in definitions(), amount in 0..4, choices in prop::collection::vec(0u8..6, 20)) {
        let workflow = Workflow::new(candidate);
        prop_assume!(workflow.is_ok());
        let workflow = workflow.unwrap();
        let mut run = step(&workflow, &new_run(&workflow), Input::Start { answers: &values(json!({ "amount": amount })) }).unwrap().run;
        let mut since_a_person_acted = 0;
        for choice in choices {
            // Every name resolves in this directory, so the only way to be blocked is to meet an unknown one.
            prop_assert!(run.status != RunStatus::Blocked, "{:?}", run.error);
            prop_assert!((run.state().steps_taken - since_a_person_acted) as usize <= MOST_STEPS);
            if run.status.is_finished() {
                break;
            }
            if run.status == RunStatus::Waiting {
                since_a_person_acted = run.state().steps_taken;
            }
            run = answer(&workflow, &run, choice);
        }
    }

    #[test]
    fn inserting_a_step_and_deleting_it_restores_every_route(original in definitions(), pick in any::<prop::sample::Index>()) {
        let edges: Vec<Edge> = Layout::of(&original).edges.iter().filter(|placed| placed.to.is_some()).map(|placed| placed.edge).collect();
        let mut edited = original.clone();
        let inserted = edited.insert_step(*pick.get(&edges), StepType::Approval);
        edited.delete_step(inserted);
        prop_assert_eq!(meaning(&edited), meaning(&original));
    }

    #[test]
    fn nothing_in_a_layout_overlaps(drawn in definitions()) {
        let layout = Layout::of(&drawn);
        for (index, (_, centre)) in layout.nodes.iter().enumerate() {
            prop_assert!(layout.nodes[..index].iter().all(|(_, other)| (other.x - centre.x).abs() >= NODE_WIDTH || (other.y - centre.y).abs() >= NODE_HEIGHT));
            for segment in layout.edges.iter().flat_map(|placed| placed.points.windows(2)) {
                let overlaps = |one: f64, other: f64, middle: f64, size: f64| one.min(other) < middle + size / 2.0 && one.max(other) > middle - size / 2.0;
                prop_assert!(!(overlaps(segment[0].x, segment[1].x, centre.x, NODE_WIDTH) && overlaps(segment[0].y, segment[1].y, centre.y, NODE_HEIGHT)));
            }
        }
        for (index, placed) in layout.edges.iter().enumerate() {
            prop_assert!(layout.edges[..index].iter().all(|other| (other.handle.x - placed.handle.x).hypot(other.handle.y - placed.handle.y) >= 24.0));
        }
    }
}
