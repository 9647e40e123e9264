//! `countersign workflow check`, which validates a definition file without a database.

use std::{path::Path, process::ExitCode};

use anyhow::{Result, anyhow};
use countersign_core::workflows::publishing::check_texts;
use countersign_domain::workflows::{
    self, Definition,
    file::{DefinitionFile, FileError},
};

use super::{opening::read_up_to_limit, output::print_line};

/// Validates a file, and prints each finding in a compiler's format so that editors can jump to it.
pub async fn check(path: &Path) -> Result<ExitCode> {
    let name = path.display();
    let bytes = read_up_to_limit(path)?;
    let file = match DefinitionFile::parse(&bytes) {
        Ok(file) => file,
        Err(FileError::Unreadable { place, cause }) => {
            print_line(&format!("{name}:{}:{}: error: {cause}", place.line, place.column))?;
            return Ok(ExitCode::FAILURE);
        }
        Err(error) => return Err(anyhow!("{name}: {error}")),
    };

    let (definition, mut findings) = Definition::read(&file.value);
    if let Some(definition) = &definition {
        let validation = workflows::validate(definition);
        findings.errors.extend(validation.findings.errors);
        findings.warnings.extend(validation.findings.warnings);
        check_texts(&validation.dependencies, &mut findings).await.map_err(|cause| anyhow!(cause))?;
    }
    let labelled = findings
        .errors
        .iter()
        .map(|problem| ("error", problem))
        .chain(findings.warnings.iter().map(|problem| ("warning", problem)));
    let mut lines: Vec<_> =
        labelled.map(|(severity, problem)| (file.place_of(&problem.path), severity, problem)).collect();
    lines.sort_by_key(|(place, ..)| *place);
    for (place, severity, problem) in lines {
        print_line(&format!("{name}:{}:{}: {severity}: {problem}", place.line, place.column))?;
    }
    match definition.filter(|_| findings.errors.is_empty()) {
        Some(definition) => {
            print_line(&format!("\"{}\" is valid.", definition.name))?;
            Ok(ExitCode::SUCCESS)
        }
        None => Ok(ExitCode::FAILURE),
    }
}
