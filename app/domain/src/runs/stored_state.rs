//! The JSON in which a [`RunState`] is stored.
//!
//! The engine refers to steps by their index in the run's definition. What is stored names them by id instead, so it
//! keeps its meaning when the steps are in another order. To add a field, give it a default. For any other change,
//! raise [`VERSION`] and extend `upgrade`.

use serde::Deserialize;
use serde_json::Value;

use super::{RunState, unknown_fields::UnknownFields};
use crate::workflows::Definition;

/// Version 1, of release 0.1, has no `version` key and stores step indexes.
const VERSION: u64 = 2;

#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error("a run's state refers to the step {0}, which its workflow does not have")]
    UnknownStep(Value),
    #[error("a run's state has the version {0}, which only a newer Countersign can change")]
    TooNew(u64),
    #[error("a run's state cannot be read: {0}")]
    Malformed(#[from] serde_json::Error),
}

/// What a stored state had beyond what [`RunState`] can hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Remainder {
    newer_version: Option<u64>,
    fields: UnknownFields,
}

impl RunState {
    pub fn from_stored(mut stored: Value, definition: &Definition) -> Result<Self, StateError> {
        let version = stored.as_object_mut().and_then(|state| state.remove("version")?.as_u64()).unwrap_or(1);
        upgrade(&mut stored, version, definition)?;
        let index_of = |id: &Value| Some(definition.step_index(id.as_str()?)?.into());
        let mut indexed = stored.clone();
        for task in items(indexed.get_mut("tasks")).filter_map(Value::as_object_mut) {
            let id = task.get("stepId").cloned().unwrap_or_default();
            task.insert("step".into(), index_of(&id).ok_or(StateError::UnknownStep(id))?);
        }
        replace_steps(&mut indexed, index_of)?;
        let mut state = Self::deserialize(indexed)?;
        state.remainder = Remainder {
            newer_version: Some(version).filter(|version| *version > VERSION),
            fields: UnknownFields::find(&stored, &state.known_fields(definition)?),
        };
        Ok(state)
    }

    pub fn to_stored(&self, definition: &Definition) -> Result<Value, StateError> {
        if let Some(version) = self.remainder.newer_version {
            return Err(StateError::TooNew(version));
        }
        let mut stored = self.known_fields(definition)?;
        self.remainder.fields.add_to(&mut stored);
        stored["version"] = VERSION.into();
        Ok(stored)
    }

    fn known_fields(&self, definition: &Definition) -> Result<Value, StateError> {
        let mut state = serde_json::to_value(self)?;
        replace_indexes_with_ids(&mut state, definition).map(|()| state)
    }
}

fn upgrade(stored: &mut Value, version: u64, definition: &Definition) -> Result<(), StateError> {
    if version < 2 {
        replace_indexes_with_ids(stored, definition)?;
    }
    Ok(())
}

fn replace_indexes_with_ids(state: &mut Value, definition: &Definition) -> Result<(), StateError> {
    // A task has its `stepId` anyway.
    for task in items(state.get_mut("tasks")).filter_map(Value::as_object_mut) {
        task.remove("step");
    }
    replace_steps(state, |index| Some(definition.steps.get(usize::try_from(index.as_u64()?).ok()?)?.id.clone().into()))
}

/// Visits every reference to a step outside the tasks.
fn replace_steps(state: &mut Value, replacement: impl Fn(&Value) -> Option<Value>) -> Result<(), StateError> {
    for (key, value) in state.as_object_mut().into_iter().flatten() {
        let steps: Vec<&mut Value> = match key.as_str() {
            "position" => value.get_mut("step").into_iter().collect(),
            "branches" => items(Some(value)).filter_map(|branch| branch.pointer_mut("/position/step")).collect(),
            "interrupted" | "trail" | "carried" => items(Some(value)).filter_map(|item| item.get_mut("step")).collect(),
            "discardedCalls" => items(Some(value)).collect(),
            _ => continue,
        };
        for step in steps {
            *step = replacement(step).ok_or_else(|| StateError::UnknownStep(step.clone()))?;
        }
    }
    Ok(())
}

fn items(list: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
    list.and_then(Value::as_array_mut).into_iter().flatten()
}
