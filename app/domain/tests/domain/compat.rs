//! A program written against release 0.1, with that release's names and signatures.

#![expect(deprecated, reason = "the old names are what is tested")]

use countersign_domain::{
    problem::{Findings, Problem},
    workflows::{
        Definition, Validation, Workflow,
        file::{DefinitionFile, FileError, Place},
        validate,
    },
};

const FILE: &str = r#"{
  "name": "Parking",
  "steps": [
    { "id": "pause", "type": "wait", "config": { "duration": "1d" }, "transitions": { "done": "nowhere" } },
    { "id": "end", "type": "end" }
  ]
}"#;

fn read(text: &str) -> (DefinitionFile, Definition) {
    let parsed: Result<DefinitionFile, FileError> = DefinitionFile::parse(text.as_bytes());
    let file = parsed.unwrap();
    let (definition, findings): (Option<Definition>, Findings) = Definition::read(&file.value);
    assert_eq!(findings.errors, []);
    (file, definition.unwrap())
}

#[test]
fn a_definition_is_read_and_validated_as_in_0_1() {
    let (file, faulty) = read(FILE);
    let validation: Validation = validate(&faulty);
    let error: &Problem = &validation.findings.errors[0];
    let place: Place = file.place_of(&error.path);
    assert!(error.message.contains("nowhere") && place.line == 4, "{error:?} at {place:?}");
    let refused: Result<Workflow, Vec<Problem>> = Workflow::new(faulty);
    assert_eq!(refused.unwrap_err(), validation.findings.errors);

    let (_, sound) = read(&FILE.replace("nowhere", "end"));
    assert_eq!(Workflow::new(sound).unwrap().definition().name, "Parking");
}
