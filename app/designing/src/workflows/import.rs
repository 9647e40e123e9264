//! Reading a definition from a file or from pasted text.

use countersign_domain::{
    problem::Problem,
    workflows::{
        Definition, MAX_BYTES,
        file::{DefinitionFile, FileError},
    },
};
use countersign_ui as ui;
use leptos::prelude::*;

/// A definition with the warnings about it, or the errors. Each message has its line and column.
pub type Imported = Result<(Definition, Vec<String>), Vec<String>>;

pub fn read(bytes: &[u8]) -> Imported {
    let file = DefinitionFile::parse(bytes).map_err(|error| vec![error.to_string()])?;
    let (definition, findings) = Definition::read(&file.value);
    let placed = |problem: &Problem| {
        let place = file.place_of(&problem.path);
        format!("Line {}, column {}: {}", place.line, place.column, problem.message)
    };
    let warnings = findings.warnings.iter().map(placed).collect();
    definition.map(|definition| (definition, warnings)).ok_or_else(|| findings.errors.iter().map(placed).collect())
}

#[component]
pub fn ImportButton(#[prop(into)] on_read: Callback<Imported>) -> impl IntoView {
    let on_file = move |bytes: Option<Vec<u8>>| {
        on_read.run(bytes.map_or_else(|| Err(vec![FileError::TooLarge.to_string()]), |bytes| read(&bytes)))
    };
    view! {
        <ui::FileButton
            label="Import a file"
            accept=".json,.json5,.jsonc,application/json"
            max_bytes=MAX_BYTES
            on_file
        />
    }
}
