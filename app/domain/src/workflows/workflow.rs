//! A validated definition, with what the engine needs precomputed.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer};

use super::{Definition, Variable, audiences::Restriction, validate};
use crate::problem::Problem;

/// A definition that passed validation: the only kind that the engine runs.
#[derive(Clone, Debug)]
pub struct Workflow {
    definition: Definition,
    variables: Vec<Variable>,
    pii: BTreeSet<String>,
    restrictions: BTreeMap<String, Restriction>,
    open_to_outsiders: bool,
    reads_managers: bool,
    counts_working_days: bool,
    pub(crate) tested_groups: Vec<String>,
    pub(crate) spans: Vec<super::ForkSpan>,
}

/// For reading a published version back from storage. It is not validated again, so that a stricter validator never
/// strands the runs that are under way.
impl<'de> Deserialize<'de> for Workflow {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Definition::deserialize(deserializer).map(Self::unchecked)
    }
}

impl Workflow {
    pub fn new(definition: Definition) -> Result<Self, Vec<Problem>> {
        let errors = validate(&definition).findings.errors;
        if errors.is_empty() { Ok(Self::unchecked(definition)) } else { Err(errors) }
    }

    pub(crate) fn unchecked(definition: Definition) -> Self {
        let fields = definition.pii_fields().into_iter();
        let outputs = definition.steps.iter().filter(|step| step.pii).flat_map(|step| step.output_names());
        let restrictions = definition.restrictions();
        let derived = restrictions.iter().filter(|(_, it)| it.is_pii).map(|(name, _)| name.clone());
        // A false match only costs a lookup, so the whole text is searched.
        let text = serde_json::to_string(&definition).unwrap_or_default();
        Self {
            reads_managers: [".manager", "'manager'", r#"\"manager\""#].iter().any(|use_| text.contains(use_)),
            tested_groups: definition.tested_groups(),
            counts_working_days: text.contains("working_days"),
            pii: fields.chain(outputs).chain(derived).collect(),
            restrictions,
            open_to_outsiders: definition.is_open_to_outsiders(),
            variables: definition.all_variables(),
            spans: definition.spans(),
            definition,
        }
    }

    /// Whether it may be requested for someone who has no account.
    pub fn is_open_to_outsiders(&self) -> bool {
        self.open_to_outsiders
    }

    /// Whether the people in its variables need their `manager`.
    pub fn reads_managers(&self) -> bool {
        self.reads_managers
    }

    /// Whether its forms need the holidays.
    pub fn counts_working_days(&self) -> bool {
        self.counts_working_days
    }

    /// Whether the variable is stored encrypted. Of a table, only the columns that are personal data are masked.
    pub fn is_pii(&self, variable: &str) -> bool {
        self.pii.contains(variable)
    }

    /// The only ones who may read the variable, if it is not for all who see the run.
    pub fn readers_of(&self, variable: &str) -> Option<&[String]> {
        self.restrictions.get(variable).map(|restriction| restriction.readers.as_slice())
    }

    pub fn is_restricted(&self, variable: &str) -> bool {
        self.restrictions.contains_key(variable)
    }

    pub fn has_restrictions(&self) -> bool {
        !self.restrictions.is_empty()
    }

    /// Whether some who see the run may not read the variable.
    pub fn is_protected(&self, variable: &str) -> bool {
        self.is_pii(variable) || self.is_restricted(variable)
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub fn field(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|field| field.name == name)
    }

    pub fn subject(&self) -> Option<&Variable> {
        self.field(self.definition.subject_variable.as_ref()?)
    }

    /// The subject variable, if the run is about a person.
    pub fn target_variable(&self) -> Option<&Variable> {
        self.subject().filter(|subject| subject.is_person())
    }
}
