//! Computes variables with a script. The script runs in a job, and its result comes back as an input.

use serde::Serialize;
use serde_json::Value;

use super::{Behaviour, Step, Syntax};
use crate::{
    Values,
    runs::{Execution, Progress, StepError},
    templates::ValueType,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

const MAX_OUTPUT_DEPTH: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Transform {
    /// The body of a JavaScript function, with the variables in `vars`.
    pub script: String,
    pub outputs: Vec<String>,
}

impl Transform {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { script: reader.required_text("script"), outputs: reader.texts("outputs") }
    }

    /// Keeps the declared outputs only, so a script cannot set `submitter` or the target.
    pub(crate) fn accept(&self, returned: &Value) -> Result<Values, String> {
        let object = returned.as_object().ok_or("The script must return an object, like return { total: 3 }.")?;
        declared_outputs(&self.outputs, object, "The script")
    }
}

pub(crate) fn declared_outputs(names: &[String], returned: &Values, who: &str) -> Result<Values, String> {
    let take = |name: &String| {
        let value = returned.get(name).ok_or_else(|| format!("{who} did not return \"{name}\"."))?;
        storable(value, 0).map_err(|fault| format!("The output \"{name}\" {fault}."))?;
        Ok((name.clone(), value.clone()))
    };
    names.iter().map(take).collect()
}

pub(crate) fn storable(value: &Value, depth: usize) -> Result<(), &'static str> {
    const NUL: &str = "contains a NUL character";
    match value {
        _ if depth > MAX_OUTPUT_DEPTH => Err("is nested too deeply"),
        Value::String(text) if text.contains('\0') => Err(NUL),
        Value::Object(object) if object.keys().any(|key| key.contains('\0')) => Err(NUL),
        Value::Object(object) => object.values().try_for_each(|item| storable(item, depth + 1)),
        Value::Array(items) => items.iter().try_for_each(|item| storable(item, depth + 1)),
        _ => Ok(()),
    }
}

impl Behaviour for Transform {
    fn default_config(_person: &str) -> Self {
        Self { script: "return {};".into(), outputs: Vec::new() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        vec![(Syntax::Script, &mut self.script)]
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.script("script", &self.script);
        check.outputs(&self.outputs);
    }

    fn outputs(&self) -> Vec<(String, ValueType)> {
        self.outputs.iter().map(|name| (name.clone(), ValueType::Any)).collect()
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        ValueType::Object(if outcome.is_success() {
            self.outputs()
        } else {
            crate::templates::texts(&["outcome", "error"])
        })
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.start_script(step);
        Ok(Progress::Waiting)
    }
}
