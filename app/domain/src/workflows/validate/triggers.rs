//! Checks workflows that events start, which have no submitter and nobody to fill in their form.

use super::{Requirement, Validation};
use crate::{
    groups::rule::PERSON,
    people::Permission,
    templates::{self, TypeScope, ValueType},
    text,
    workflows::{Definition, INITIATE, OnBehalfOf, Trigger, TriggerEvent, VariableType},
};

const MAX_OFFSET_DAYS: u32 = 3_650;

pub(super) fn submitter_shape(definition: &Definition) -> ValueType {
    match definition.triggers.is_empty() {
        true => ValueType::submitter_with_manager(),
        false => ValueType::Unavailable("an event starts this workflow, so nobody submits it".into()),
    }
}

fn check_date(trigger: &Trigger, path: &dyn Fn(&str) -> String, validation: &mut Validation) {
    match (trigger.event == TriggerEvent::PersonDate, &trigger.field) {
        (true, Some(field)) => validation.depend(path("field"), Requirement::DateAttribute(field.clone())),
        (true, None) => validation.findings.error(path("field"), "Say which date: startDate, endDate or a custom one."),
        (false, None) if trigger.offset_days.is_none() => {}
        (false, _) => validation.findings.error(path("field"), "Only person_date has a field and an offset."),
    }
    if trigger.offset_days.is_some_and(|days| days.unsigned_abs() > MAX_OFFSET_DAYS) {
        validation.findings.error(path("offsetDays"), format!("Use at most {MAX_OFFSET_DAYS} days."));
    }
}

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    if definition.triggers.is_empty() {
        return;
    }
    let is_subject = |name: &String| definition.subject_variable.as_ref() == Some(name);
    let has_target = definition.all_variables().iter().any(|field| is_subject(&field.name) && field.is_person());
    let group_field = definition.event_group_field().map(|field| &field.name);
    if has_target {
        validation.depend("triggers", Requirement::Permission(Permission::SubmitOnBehalfOf));
    }
    if has_target && definition.on_behalf_of == OnBehalfOf::Never {
        validation
            .findings
            .error("onBehalfOf", "Nobody starts this workflow for themselves, so it must allow requests for others.");
    }
    for (index, trigger) in definition.triggers.iter().enumerate() {
        let path = |key: &str| format!("triggers[{index}].{key}");
        let reason = match (trigger.event.has_person(), has_target) {
            (true, false) => {
                Some("This event is about a person, so the workflow must be too. Use the category user_self_service.")
            }
            (false, true) => Some("This event is not about a person, so the workflow cannot be."),
            (false, false) if group_field.is_none() => {
                Some("Add a field of type \"group\", which will hold the new group.")
            }
            _ => None,
        };
        reason.into_iter().for_each(|reason| validation.findings.error(path("event"), reason));
        match trigger.group.as_deref().map(text::key) {
            Some(_) if !trigger.event.is_membership() => {
                validation.findings.error(path("group"), "Only membership events have a group.")
            }
            Some(Ok(key)) => validation.depend(path("group"), Requirement::Group(key)),
            Some(Err(message)) => {
                validation.findings.error(path("group"), format!("Expected a group's key. {message}"))
            }
            None => {}
        }
        check_date(trigger, &path, validation);
        if let Some(when) = &trigger.when {
            let mut scope = TypeScope::new();
            if let Some(subject) = definition.subject_variable.as_deref().filter(|_| has_target) {
                scope.extend([PERSON, subject].map(|name| (name.to_owned(), ValueType::person())));
            }
            scope.extend(group_field.map(|name| (name.clone(), ValueType::of(VariableType::Group))));
            templates::check_condition(when, &scope)
                .into_iter()
                .for_each(|message| validation.findings.error(path("when"), message));
            validation.depend_on_attributes(&path("when"), [when.as_str()].into_iter());
        }
        if trigger.event != TriggerEvent::PersonChanged && !trigger.fields.is_empty() {
            validation.findings.error(path("fields"), "Only person_changed has fields.");
        }
        trigger
            .fields
            .iter()
            .for_each(|field| validation.depend(path("fields"), Requirement::PersonField(field.clone())));
    }

    let always_has_group =
        definition.triggers.iter().all(|trigger| trigger.event.is_membership() || !trigger.event.has_person());
    for (index, field) in
        definition.variables.iter().enumerate().filter(|(_, field)| !(has_target && is_subject(&field.name)))
    {
        let is_filled = field.default_value.is_some() || (always_has_group && Some(&field.name) == group_field);
        if field.self_service || (field.required && field.is_editable_in(INITIATE) && !is_filled) {
            validation.findings.error(
                format!("variables[{index}]"),
                "An event starts this workflow, so nobody can fill this in. Give it a default, or a later stage.",
            );
        }
    }
}
