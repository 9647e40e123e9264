use countersign_domain::{
    duration,
    workflows::{Category, Definition, Workflow},
};
use serde_json::json;

use crate::support::{definition, end, errors, self_service};

#[test]
fn every_example_is_valid_and_survives_a_round_trip() {
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap().collect();
    assert!(files.len() >= 3);
    for file in files {
        let read = definition(serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap());
        assert_eq!(definition(json!(read)), read);
        Workflow::new(read).unwrap();
    }
}

#[test]
fn every_problem_of_form_is_reported_at_once() {
    let steps = json!([
        { "id": "a", "type": "aproval" },
        { "id": "b", "type": "approval", "config": { "aprovers": [], "require": 0 }, "transitions": { "aproved": "a" } },
    ]);
    assert_eq!(
        errors(&json!({
            "catagory": "user", "sendEmail": "no",
            "variables": [{ "name": "x", "type": "text", "requierd": true }], "steps": steps,
        })),
        [
            r#"name: "name" is required."#,
            "sendEmail: Expected true or false, without quotes.",
            r#"variables[0].requierd: Unknown key "requierd". Did you mean "required"?"#,
            r#"steps[0].type: Unknown type "aproval". Did you mean "approval"?"#,
            r#"steps[1].config.require: Expected "any", "all" or a whole number from 1 to 1000."#,
            r#"steps[1].config.aprovers: Unknown key "aprovers". Did you mean "approvers"?"#,
            r#"steps[1].transitions.aproved: A step of type "approval" has no outcome "aproved". Did you mean "approved"?"#,
            r#"catagory: Unknown key "catagory". Did you mean "category"?"#,
        ]
    );
}

#[test]
fn self_populate_is_read_with_one_warning_and_never_written() {
    let variables = json!([
        { "name": "a", "type": "user", "selfPopulate": true },
        { "name": "b", "type": "user", "selfPopulate": true },
    ]);
    let (read, findings) = Definition::read(&json!({ "name": "Old", "variables": variables, "steps": end() }));
    assert_eq!(findings.warnings.len(), 1);
    assert_eq!(json!(read)["variables"][1], json!({ "name": "b", "type": "user", "selfService": true }));
}

#[test]
fn the_workflow_level_flag_becomes_the_category() {
    let flagged = definition(json!({ "name": "Test", "category": "user", "selfService": true, "steps": end() }));
    assert_eq!(flagged, definition(self_service(json!([]), end())));
    assert_eq!((flagged.category, json!(flagged).get("selfService")), (Category::UserSelfService, None));
    let workflow = Workflow::new(flagged).unwrap();
    assert!(workflow.target_variable().is_some_and(|target| target.name == "targetUser" && target.self_service));
    assert!(
        errors(&json!({ "name": "T", "category": "group", "selfService": true, "steps": end() }))[0]
            .contains("contradicts")
    );
}

#[test]
fn too_many_steps_are_refused() {
    assert_eq!(errors(&self_service(json!([]), json!(vec![json!({}); 501]))), ["steps: Use at most 500 steps."]);
}

#[test]
fn durations_have_one_unit() {
    let seconds = ["90s", "45m", " 12h ", "30d"].map(|text| duration::parse(text).unwrap().num_seconds());
    assert_eq!(seconds, [90, 2_700, 43_200, 2_592_000]);
    for wrong in ["", "d", "7", "0s", "-1d", "+1d", "1.5h", "1h30m", "3651d", "99999999999999999d"] {
        assert!(duration::parse(wrong).is_err(), "{wrong}");
    }
}
