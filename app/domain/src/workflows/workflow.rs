use super::{Definition, Variable, VariableType, validate};
use crate::problem::Problem;

/// A definition that passed validation: the only kind that the engine runs.
#[derive(Clone, Debug)]
pub struct Workflow {
    definition: Definition,
    variables: Vec<Variable>,
}

impl Workflow {
    pub fn new(definition: Definition) -> Result<Self, Vec<Problem>> {
        let errors = validate(&definition).findings.errors;
        if errors.is_empty() { Ok(Self::published(definition)) } else { Err(errors) }
    }

    /// For a version that passed validation when it was published. It is not validated again, so
    /// that a stricter validator never strands the runs that are under way.
    pub fn published(definition: Definition) -> Self {
        Self { variables: definition.all_variables(), definition }
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub fn subject(&self) -> Option<&Variable> {
        let name = self.definition.subject_variable.as_ref()?;
        self.variables.iter().find(|variable| variable.name == *name)
    }

    /// The subject variable, if the run is about a person.
    pub fn target_variable(&self) -> Option<&Variable> {
        self.subject().filter(|subject| subject.kind == VariableType::User)
    }
}
