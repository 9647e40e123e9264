//! Definitions, and a directory in memory.

use countersign_domain::{
    Timestamp, Values,
    groups::Group,
    ids::{GroupId, RoleId, RunId, TaskId, UserId},
    people::{Person, Principal, Profile, on_behalf::Target},
    runs::{
        AddressStatus, AdmittedRun, AdvanceError, Answer, EligiblePeople, FactQuery, Facts, FoundGroup, Input,
        InputRejection, Pending, Run, Transition, TransitionEnv, Write, WriteResult, advance,
    },
    workflows::{Definition, Workflow, validate},
};
use serde_json::{Value, json};
use uuid::Uuid;

pub fn values(object: Value) -> Values {
    serde_json::from_value(object).unwrap()
}

pub fn self_service(variables: Value, steps: Value) -> Value {
    json!({ "name": "Test", "category": "user_self_service", "variables": variables, "steps": steps })
}

pub fn end() -> Value {
    json!([{ "id": "end", "type": "end" }])
}

pub fn definition(value: Value) -> Definition {
    Definition::try_from(value).unwrap()
}

/// Of reading, or else of validating.
pub fn errors(value: &Value) -> Vec<String> {
    let findings = match Definition::read(value) {
        (Some(definition), _) => validate(&definition).findings,
        (None, findings) => findings,
    };
    findings.errors.iter().map(ToString::to_string).collect()
}

/// Person 0 is the requester. Person `n + 1` manages person `n`.
pub fn person(number: u128) -> Person {
    Person {
        id: UserId(Uuid::from_u128(number)),
        email: format!("p{number}@example.com"),
        display_name: format!("Person {number}"),
        first_name: None,
        last_name: None,
        manager_id: Some(UserId(Uuid::from_u128(number + 1))),
        active: true,
        profile: Profile::default(),
    }
}

/// Persons 0 to 9 exist. Every group and role exists, and holds persons 0 to 3.
fn answer(question: &FactQuery) -> Answer {
    let everyone = || (0..10).map(person);
    match question {
        FactQuery::People(key) => Answer::People(everyone().filter(|person| key.names(person)).collect()),
        FactQuery::Holds(..) | FactQuery::Seated(..) => Answer::Holds(true),
        FactQuery::Member(..) => Answer::Holds(false),
        FactQuery::Option(..) | FactQuery::All(_) => Answer::Option(Ok(None)),
        FactQuery::MembershipFacts(_) => Answer::MembershipFacts(Default::default()),
        FactQuery::Package(..) => Answer::Package(None),
        FactQuery::File(_) => Answer::File(None),
        FactQuery::AddressStatus(_) => Answer::AddressStatus(AddressStatus::Allowed),
        FactQuery::Webhook(_) => Answer::Webhook(Some(Uuid::max().into())),
        FactQuery::Connector(_) => Answer::Connector(Some((Uuid::max().into(), true))),
        FactQuery::StartOf(day) => Answer::Moment(day.and_time(Default::default()).and_utc()),
        FactQuery::Role(_) => Answer::Role(Some(RoleId(Uuid::max()))),
        FactQuery::Group(key) => {
            let group = Group { id: GroupId(Uuid::max()), organization_id: None, key: key.clone(), name: key.clone() };
            Answer::Group(Some(FoundGroup {
                group,
                publisher_may_manage: true,
                max_seconds: None,
                policy: Default::default(),
            }))
        }
        FactQuery::EligiblePeople(query) => {
            let asked = |person: &Person| query.principals.iter().any(|principal| includes(*principal, person));
            let names: Vec<String> = everyone()
                .filter(|person| asked(person) && !query.except.contains(&person.id.into()))
                .map(|person| person.display_name)
                .collect();
            Answer::EligiblePeople(EligiblePeople { count: names.len() as u32, names, first: None })
        }
    }
}

pub fn provide(facts: &mut Facts, pending: Pending) {
    match pending {
        Pending::Read(FactQuery::All(all)) => all.into_iter().for_each(|one| provide(facts, Pending::Read(one))),
        Pending::Read(question) => facts.learn(question.clone(), answer(&question)),
        Pending::Write(write @ Write::Outsider(_)) => {
            facts.learn_result(write, WriteResult::Outsider(Uuid::max().into()))
        }
        Pending::Write(Write::Person(_) | Write::Offboarding(_) | Write::Exception(_)) => {
            panic!("this directory cannot be written to")
        }
    }
}

pub fn includes(principal: Principal, person: &Person) -> bool {
    if let Principal::User(id) = principal { id == person.id } else { person.id.0.as_u128() <= 3 }
}

pub fn step(workflow: &Workflow, run: &Run, input: Input<'_>) -> Result<Transition, InputRejection> {
    let mut facts = Facts::default();
    let fresh_task_id = TaskId(Uuid::from_u128(run.state().tasks.len() as u128));
    loop {
        let env = TransitionEnv { facts: &facts, now: Timestamp::UNIX_EPOCH, fresh_task_id, publisher: person(9).id };
        match advance(workflow, run, input, env) {
            Ok(transition) => return Ok(transition),
            Err(AdvanceError::Refused(refusal)) => return Err(refusal),
            Err(AdvanceError::Need(question)) => provide(&mut facts, Pending::Read(question)),
            Err(AdvanceError::Write(write)) => provide(&mut facts, Pending::Write(write)),
        }
    }
}

pub fn new_run(workflow: &Workflow) -> Run {
    AdmittedRun::submitted(RunId(Uuid::nil()), workflow, &person(0), Some(&Target::SUBMITTER), Timestamp::UNIX_EPOCH)
        .into_run()
}

pub fn start(workflow: &Workflow, answers: Value) -> Run {
    step(workflow, &new_run(workflow), Input::Start { answers: &values(answers) }).unwrap().run
}
